"""The edge at which a simulator's output is checked and padded."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .adapter import Moment
from .errors import ContractError
from .spec import Spec

RUNNING, TERMINATED, TRUNCATED = range(3)


def _copy(what: str, values: ArrayLike | None, target: NDArray[Any]) -> None:
    flat = np.ravel([] if values is None else values)
    if flat.size != target.size:
        raise ContractError(f"{what} has {flat.size} entries, but the spec says {target.size}")
    target[:] = flat


def _check_finite(what: str, values: NDArray[Any]) -> None:
    finite = np.isfinite(values)
    if not finite.all():
        *agent, entry = np.argwhere(~finite)[0]
        raise ContractError(f"{what.format(*agent)} has {values[~finite][0]} at entry {entry}")


class Frame:
    """The present moment of many episodes, laid out as on the wire."""

    def __init__(self, spec: Spec, episodes: int) -> None:
        agents = len(spec.action_counts)
        self._spec = spec
        self._observations = np.zeros((episodes, agents, max(spec.observation_sizes)), "<f4")
        self._states = np.zeros((episodes, spec.state_size or 0), "<f4")
        self._masks = np.zeros((episodes, agents, max(spec.action_counts)), bool)
        for agent, count in enumerate(spec.action_counts):
            self._masks[:, agent, :count] = True
        self._rewards = np.zeros(episodes, "<f8")
        self.status = np.zeros(episodes, np.uint8)

    def check_actions(self, episode: int, actions: Sequence[int]) -> None:
        masks = self._masks[episode]
        for agent, action in enumerate(actions):
            if not (0 <= action < masks.shape[1] and masks[agent, action]):
                raise ContractError(f"action {action} is not legal for agent {agent}")

    def store(self, episode: int, moment: Moment, status: int) -> None:
        sizes = self._spec.observation_sizes
        if len(moment.observations) != len(sizes):
            raise ContractError(f"it must give {len(sizes)} observations")
        rows = self._observations[episode]
        for agent, size in enumerate(sizes):
            _copy(f"the observation of agent {agent}", moment.observations[agent], rows[agent, :size])
        _check_finite("the observation of agent {}", rows)
        if self._spec.state_size is not None:
            _copy("the state", moment.state, self._states[episode])
            _check_finite("the state", self._states[episode])
        if self._spec.masked:
            self._store_masks(episode, moment, ended=status != RUNNING)
        elif moment.masks is not None and any(mask is not None for mask in moment.masks):
            raise ContractError("it gives masks now but gave none at its reset, so serve it with --masked")
        if not np.isfinite(moment.reward):
            raise ContractError(f"the reward is {moment.reward}")
        self._rewards[episode] = moment.reward
        self.status[episode] = status

    def _store_masks(self, episode: int, moment: Moment, *, ended: bool) -> None:
        for agent, count in enumerate(self._spec.action_counts):
            row = self._masks[episode, agent, :count]
            mask = None if moment.masks is None else moment.masks[agent]
            absent = agent in moment.absent
            if absent or mask is None:
                row[:] = not absent
            else:
                _copy(f"the mask of agent {agent}", mask, row)
            if not row.any():
                if not (absent or ended):
                    raise ContractError(f"agent {agent} has no legal action")
                row[0] = True

    def fields(self) -> dict[str, bytes]:
        """The binary fields of a reply."""
        arrays: dict[str, NDArray[Any]] = {"observations": self._observations}
        if self._spec.state_size is not None:
            arrays["states"] = self._states
        if self._spec.sends_masks:
            arrays["masks"] = self._masks
        arrays |= {"rewards": self._rewards, "status": self.status}
        return {name: array.tobytes() for name, array in arrays.items()}
