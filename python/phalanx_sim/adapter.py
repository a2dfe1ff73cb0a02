"""The one shape that every kind of simulator is given, and what the kinds have in common."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .options import REWARD_JOINS, EnvOptions

Params = Mapping[str, float]


@dataclass(slots=True)
class Moment:
    """The world after a reset or a step."""

    observations: Sequence[ArrayLike]
    state: ArrayLike | None = None
    masks: Sequence[ArrayLike | None] | None = None
    """One per agent. None allows every action."""
    absent: Sequence[int] = ()
    """The agents that are not in play. Their actions are ignored."""
    reward: float = 0.0
    terminated: bool = False
    truncated: bool = False
    infos: Iterable[Any] = field(default_factory=tuple)


class Adapter(Protocol):
    """One instance of a simulator."""

    env: Any
    action_counts: Sequence[int]
    takes_options: bool
    """Whether `reset` can pass parameters on."""

    def reset(self, seed: int, options: Params | None) -> Moment: ...

    def step(self, actions: Sequence[int]) -> Moment: ...

    def memory(self) -> Sequence[int]:
        """What it remembers of the episode, for a snapshot."""

    def recall(self, memory: Sequence[int]) -> None: ...


def innermost(env: Any) -> Any:
    return getattr(env, "unwrapped", env)


def attribute_of(env: Any, name: str) -> Any:
    """An attribute of the env or of the one inside its wrappers, which do not all pass look-ups on."""
    found = getattr(env, name, None)
    return getattr(innermost(env), name, None) if found is None else found


def join_rewards(rewards: Iterable[Any], options: EnvOptions) -> float:
    values = [float(reward.item() if isinstance(reward, np.ndarray) else reward) for reward in rewards]
    return float(REWARD_JOINS[options.rewards](values)) if values else 0.0


class StateReader:
    """Reads the global state, if the simulator turns out to have one."""

    def __init__(self, env: Any) -> None:
        methods = (attribute_of(env, name) for name in ("state", "get_state"))
        self._read: Any = next(filter(callable, methods), None)

    def __call__(self) -> ArrayLike | None:
        if self._read is None:
            return None
        try:
            state: ArrayLike | None = self._read()
        except NotImplementedError:
            self._read = None
            return None
        return state
