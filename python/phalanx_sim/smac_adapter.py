import inspect
from collections.abc import Sequence
from typing import Any

import numpy as np

from .adapter import Moment, Params, StateReader, join_rewards
from .options import EnvOptions


def _parameters_of(function: Any) -> Sequence[str]:
    return list(inspect.signature(function).parameters) if callable(function) else []


class SmacAdapter:
    """Any class with `get_env_info`, `reset`, `step`, `get_obs`, `get_state` and `get_avail_actions`."""

    takes_options = False

    def __init__(self, env: Any, options: EnvOptions) -> None:
        info = env.get_env_info()
        self.env = env
        self._options = options
        self._limit = info.get("episode_limit")
        self._read_state = StateReader(env)
        self._steps = 0
        self.action_counts: Sequence[int] = [int(info["n_actions"])] * int(info["n_agents"])

    def reset(self, seed: int, options: Params | None) -> Moment:
        self._steps = 0
        if "seed" in _parameters_of(self.env.reset):
            self.env.reset(seed=seed)
        else:
            # In SMAC itself `seed` takes no argument: it only tells the seed.
            if _parameters_of(getattr(self.env, "seed", None)):
                self.env.seed(seed)
            self.env.reset()
        return self._look()

    def memory(self) -> Sequence[int]:
        return [self._steps]

    def recall(self, memory: Sequence[int]) -> None:
        (self._steps,) = memory

    def step(self, actions: Sequence[int]) -> Moment:
        reward, done, info = self.env.step(list(actions))
        self._steps += 1
        moment = self._look()
        moment.reward = join_rewards(np.ravel(reward), self._options)
        moment.infos = (info,)
        moment.terminated = bool(done)
        # SMAC sets `episode_limit` only when built with `continuing_episode`, so the clock is read too.
        out_of_time = self._steps == self._limit and not info.get("battle_won")
        moment.truncated = bool(info.get("episode_limit")) or out_of_time
        return moment

    def _look(self) -> Moment:
        return Moment(self.env.get_obs(), self._read_state(), self.env.get_avail_actions())
