"""The episodes of one client that one worker plays."""

import logging
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .adapter import Moment, Params
from .errors import ContractError, SimulatorError, describe
from .frame import RUNNING, TERMINATED, TRUNCATED, Frame
from .instance import Instance
from .options import EnvOptions
from .spec import Spec

logger = logging.getLogger("phalanx_sim")


class Start(NamedTuple):
    seed: int
    params: Params
    snapshot: bytes | None = None
    """Set for a copy of an episode."""


class Share(NamedTuple):
    """A worker's part of a reply."""

    fields: dict[str, bytes]
    figures: list[dict[str, float] | None]
    """Set for the episodes that have just ended."""


class Batch:
    """Keeps its instances from one reset to the next, since making one can take longer than an episode."""

    def __init__(self, make_instance: Callable[[], Instance], spec: Spec, options: EnvOptions) -> None:
        self._make_instance = make_instance
        self._spec = spec
        self._options = options
        self._instances: dict[int, Instance] = {}
        self._starts: Sequence[Start] = ()
        self._frame = Frame(spec, 0)
        self._moments: dict[int, Moment] = {}
        self._steps = 0

    def reset(self, starts: Sequence[Start], step: int = 0) -> Share:
        """`step` is 0, or the step at which the snapshots in `starts` were taken."""
        if self._options.fresh:
            self.close()
        self._starts = starts
        self._frame = Frame(self._spec, len(starts))
        self._steps = step
        for episode, (seed, params, snapshot) in enumerate(starts):
            try:
                if episode not in self._instances:
                    self._instances[episode] = self._make_instance()
                instance = self._instances[episode]
                moment = (
                    instance.reset(seed, params)
                    if snapshot is None
                    else instance.restore(snapshot, seed, params)
                )
                self._frame.store(episode, moment, RUNNING)
                self._moments[episode] = moment
            except Exception as error:
                raise self._failure(episode, error) from error
        return Share(self._frame.fields(), [None] * len(starts))

    def step(self, actions: bytes, params: Sequence[Params | None]) -> Share:
        """`params` holds every parameter of the episodes whose parameters change."""
        frame = self._frame
        rows = np.frombuffer(actions, "<i4").reshape(len(self._starts), -1).tolist()
        figures: list[dict[str, float] | None] = [None] * len(rows)
        self._steps += 1
        for episode in np.flatnonzero(frame.status == RUNNING).tolist():
            instance = self._instances[episode]
            try:
                frame.check_actions(episode, rows[episode])
                moment = instance.step(rows[episode], params[episode])
                status = self._status_of(moment)
                frame.store(episode, moment, status)
                self._moments[episode] = moment
                if status != RUNNING:
                    figures[episode] = _checked(instance.figures(moment))
            except Exception as error:
                raise self._failure(episode, error) from error
        return Share(frame.fields(), figures)

    def snapshot(self, episode: int) -> bytes:
        try:
            return self._instances[episode].snapshot(self._moments[episode])
        except Exception as error:
            raise self._failure(episode, error) from error

    def close(self) -> None:
        for episode in list(self._instances):
            self._discard(episode)

    def _status_of(self, moment: Moment) -> int:
        at_limit = self._steps >= self._spec.step_limit
        if moment.truncated or (at_limit and (self._options.truncate_at_limit or not moment.terminated)):
            return TRUNCATED
        return TERMINATED if moment.terminated else RUNNING

    def _discard(self, episode: int) -> None:
        instance = self._instances.pop(episode, None)
        try:
            if instance is not None:
                instance.close()
        except Exception:
            logger.exception("The simulator failed to close.")

    def _failure(self, episode: int, cause: Exception) -> SimulatorError:
        moment = f"step {self._steps}" if self._steps else "the reset"
        where = f"{moment} of the episode with seed {self._starts[episode].seed}"
        message = f"The env {self._spec.name} failed at {where}: {describe(cause)}"
        if not isinstance(cause, ContractError):
            logger.error(message, exc_info=cause)
            # An instance that has raised may be beyond resetting.
            self._discard(episode)
        return SimulatorError(message)


def _checked(figures: dict[str, float]) -> dict[str, float]:
    for name, value in figures.items():
        if not math.isfinite(value):
            raise ContractError(f"the figure {name} is {value}")
    return figures
