"""A small simulator with SMAC's interface, to copy from. It needs nothing but NumPy.

phalanx-sim examples/python/skirmish.py:Skirmish --parameter enemyDamage=1,0,3,dynamic
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

AGENTS = 3
AGENT_HEALTH = 3.0
ENEMY_HEALTH = 18.0
EPISODE_LIMIT = 12
NO_OP, DODGE, ATTACK = range(3)


class Skirmish:
    """Three soldiers fight a giant who shows whom he will hit next. That one should dodge."""

    def __init__(self) -> None:
        self._damage = 1.0
        self.reset(seed=0)

    def get_env_info(self) -> dict[str, int]:
        return {"n_agents": AGENTS, "n_actions": 3, "episode_limit": EPISODE_LIMIT}

    def set_parameters(self, values: Mapping[str, float]) -> None:
        self._damage = values["enemyDamage"]

    def reset(self, seed: int) -> None:
        # Each instance has its own generator, because one process plays many episodes at once.
        self._random = np.random.default_rng(seed)
        self._health = [AGENT_HEALTH] * AGENTS
        self._enemy_health = ENEMY_HEALTH
        self._steps = 0
        self._target = int(self._random.integers(AGENTS))

    def step(self, actions: Sequence[int]) -> tuple[float, bool, dict[str, Any]]:
        self._steps += 1
        dealt = min(self._enemy_health, list(actions).count(ATTACK))
        self._enemy_health -= dealt
        if actions[self._target] != DODGE:
            self._health[self._target] = max(0.0, self._health[self._target] - 2 * self._damage)
        living = np.flatnonzero(self._health)
        if living.size:
            self._target = int(self._random.choice(living))
        won = self._enemy_health == 0
        decided = won or living.size == 0
        out_of_time = not decided and self._steps == EPISODE_LIMIT
        return dealt / 2 + 11 * won, decided or out_of_time, {"battle_won": won, "episode_limit": out_of_time}

    def get_obs(self) -> list[list[float]]:
        enemy = self._enemy_health / ENEMY_HEALTH
        return [
            [health / AGENT_HEALTH, enemy, agent == self._target] if health else [0, 0, 0]
            for agent, health in enumerate(self._health)
        ]

    def get_state(self) -> list[float]:
        return [feature for observation in self.get_obs() for feature in observation]

    def get_avail_actions(self) -> list[list[int]]:
        return [[0, 1, 1] if health else [1, 0, 0] for health in self._health]
