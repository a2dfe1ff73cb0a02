"""What a simulator cannot say about itself."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal

from .errors import InputError

REWARD_JOINS: Mapping[str, Callable[[Sequence[float]], float]] = {
    "sum": sum,
    "mean": fmean,
    "min": min,
    "first": lambda rewards: rewards[0],
}


@dataclass(frozen=True)
class Parameter:
    """A number that shifts the world. A dynamic one may change in mid-episode."""

    default: float
    min: float
    max: float
    dynamic: bool = False
    description: str | None = None

    def __post_init__(self) -> None:
        if not -math.inf < self.min <= self.default <= self.max < math.inf:
            raise InputError(
                f"A parameter's default must lie in a finite range, not {self.default} "
                f"in {self.min} to {self.max}."
            )


@dataclass(frozen=True, kw_only=True)
class EnvOptions:
    """How a simulator is turned into a Phalanx env."""

    name: str | None = None
    """By default, the name that the simulator gives itself."""
    version: int = 1
    """Raise it whenever the same seed and actions would give another episode."""
    step_limit: int | None = None
    """By default, the simulator's own. An episode still running then is truncated."""
    truncate_at_limit: bool = False
    """Report a terminal step at the step limit as truncated."""
    rewards: Literal["sum", "mean", "min", "first"] = "sum"
    """How the agents' rewards become the team's."""
    bins: int | None = None
    """Cut each continuous action into this many evenly spaced levels, both bounds included."""
    masked: bool = False
    """Send masks although the simulator has none, so that an agent that has left has one legal action."""
    fresh: bool = False
    """Make a new instance for every episode, for simulators whose reset leaves traces."""
    deterministic: bool = False
    """Whether the next step follows from the state and the actions alone."""
    figures: Sequence[str] = ()
    """Keys of the last step's info to report, besides `won` and `battle_won`."""
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    score: tuple[float, float] | None = None
    """The returns that score 0 and 1."""
    observation_scales: Sequence[float] | None = None
    """A sizeable change in each observed feature, which is the unit of sensor noise."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """What results should say about this instance."""

    def __post_init__(self) -> None:
        if self.rewards not in REWARD_JOINS:
            raise InputError(f'rewards cannot be "{self.rewards}". Choose from: {", ".join(REWARD_JOINS)}.')
        for name, least in (("version", 0), ("step_limit", 1), ("bins", 2)):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int) and value >= least):
                raise InputError(f"{name} cannot be {value}: it must be a whole number from {least} up.")
        if self.score is not None and not -math.inf < self.score[0] < self.score[1] < math.inf:
            raise InputError("score must be the return that scores 0, and then a higher one that scores 1.")
