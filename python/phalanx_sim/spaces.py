"""Gymnasium spaces as flat observations and numbered actions."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

MAX_ACTIONS = 2**16
MASK_KEY = "action_mask"


class ObservationReader:
    """Flattens one agent's observations, and finds its mask in them or in its info."""

    def __init__(self, space: spaces.Space[Any]) -> None:
        if isinstance(space, spaces.Dict) and MASK_KEY in space.spaces:
            space = spaces.Dict([(key, part) for key, part in space.spaces.items() if key != MASK_KEY])
        if not space.is_np_flattenable:
            raise InputError(f"Observations from {space} have no fixed size. Wrap the env to pad them.")
        self._space = space
        self.blank = np.zeros(spaces.flatdim(space), np.float32)

    def features(self, observation: Any) -> ArrayLike:
        if isinstance(self._space, spaces.Box):
            # Some envs declare only the features, and add the mask beside them.
            flat: ArrayLike = observation["observation"] if isinstance(observation, dict) else observation
            return flat
        return np.asarray(spaces.flatten(self._space, observation))

    @staticmethod
    def mask(observation: Any, info: Any) -> ArrayLike | None:
        for source in (observation, info):
            if isinstance(source, Mapping) and source.get(MASK_KEY) is not None:
                mask: ArrayLike = source[MASK_KEY]
                return mask
        return None


class ActionTable:
    """Numbers one agent's actions. In a space of several dimensions, the last varies fastest."""

    def __init__(self, space: spaces.Space[Any], bins: int | None) -> None:
        self._space = space
        self._levels = _levels_of(space, bins)
        self._shape = tuple(len(levels) for levels in self._levels)
        self.count = math.prod(self._shape)
        if self.count > MAX_ACTIONS:
            raise InputError(
                f"{space} makes {self.count} actions, and the most is {MAX_ACTIONS}. "
                "Use fewer bins, or give each dimension an agent of its own."
            )

    def __getitem__(self, action: int) -> Any:
        if isinstance(self._space, spaces.Discrete):
            return int(self._space.start) + action
        indices = np.unravel_index(action, self._shape)
        values = [levels[index] for levels, index in zip(self._levels, indices, strict=True)]
        return np.array(values, self._space.dtype).reshape(self._space.shape or ())


def _levels_of(space: spaces.Space[Any], bins: int | None) -> list[NDArray[Any]]:
    """The values that each dimension may take."""
    if isinstance(space, spaces.Discrete):
        return [np.arange(space.start, space.start + space.n)]
    if isinstance(space, spaces.MultiDiscrete):
        return [start + np.arange(n) for start, n in zip(space.start.flat, space.nvec.flat, strict=True)]
    if isinstance(space, spaces.MultiBinary):
        return [np.arange(2)] * math.prod(space.shape)
    if not isinstance(space, spaces.Box):
        raise InputError(f"Actions from {space} cannot be numbered. Wrap the env to take Discrete or Box.")
    if not space.is_bounded():
        raise InputError(f"The actions from {space} are unbounded. Wrap the env to give them bounds.")
    if bins is None:
        raise InputError(f"The actions from {space} are continuous. Say how to cut them up, as in --bins 5.")
    bounds = zip(space.low.flat, space.high.flat, strict=True)
    return [np.linspace(float(low), float(high), bins) for low, high in bounds]
