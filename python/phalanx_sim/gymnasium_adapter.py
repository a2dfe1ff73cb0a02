from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from gymnasium import spaces

from .adapter import Moment, Params, StateReader, join_rewards
from .errors import InputError
from .options import EnvOptions
from .spaces import MASK_KEY, ActionTable, ObservationReader


class GymnasiumAdapter:
    """A Gymnasium env whose spaces are tuples with one entry per agent."""

    takes_options = True

    def __init__(self, env: Any, options: EnvOptions) -> None:
        observed, chosen = env.observation_space, env.action_space
        tuples = isinstance(observed, spaces.Tuple) and isinstance(chosen, spaces.Tuple)
        if not tuples or len(observed) != len(chosen):
            raise InputError(
                "A Gymnasium env needs Tuple spaces with one entry per agent. Wrap it to give it those."
            )
        self.env = env
        self._options = options
        self._readers = [ObservationReader(space) for space in observed]
        self._tables = [ActionTable(space, options.bins) for space in chosen]
        self._read_state = StateReader(env)
        self._done = np.zeros(len(chosen), bool)
        self.action_counts: Sequence[int] = [table.count for table in self._tables]

    def reset(self, seed: int, options: Params | None) -> Moment:
        self._done[:] = False
        return self._look(*self.env.reset(seed=seed, options=options))

    def step(self, actions: Sequence[int]) -> Moment:
        chosen = tuple(table[action] for table, action in zip(self._tables, actions, strict=True))
        observations, rewards, terminated, truncated, info = self.env.step(chosen)
        moment = self._look(observations, info)
        moment.reward = join_rewards(np.ravel(rewards), self._options)
        # Each flag is either one for the team or one per agent.
        cut = np.asarray(truncated, bool) & ~self._done
        done = self._done | np.asarray(terminated, bool) | cut
        if done.all():
            moment.truncated = bool(cut.any())
            moment.terminated = not moment.truncated
        else:
            self._done = done
        moment.absent = np.flatnonzero(self._done).tolist()
        return moment

    def memory(self) -> Sequence[int]:
        return [int(done) for done in self._done]

    def recall(self, memory: Sequence[int]) -> None:
        self._done = np.array(memory, bool)

    def _look(self, observations: Sequence[Any], info: Mapping[str, Any]) -> Moment:
        masks = info.get(MASK_KEY)
        return Moment(
            observations=[
                reader.features(own) for reader, own in zip(self._readers, observations, strict=True)
            ],
            state=self._read_state(),
            masks=[ObservationReader.mask(own, None) for own in observations] if masks is None else masks,
            infos=(info,),
        )
