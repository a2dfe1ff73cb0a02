"""Small simulators for these tests and for the trainer's integration tests."""

import os
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from gymnasium import spaces

Outcome = tuple[Any, ...]


def box(size: int) -> spaces.Box:
    return spaces.Box(-np.inf, np.inf, (size,))


class Lift:
    """The env of the vectors in docs/protocol.md, as a PettingZoo parallel env."""

    metadata: ClassVar = {"name": "lift"}
    possible_agents = ("strong", "weak")
    max_cycles = 2
    gain = 0.5

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return box(2 if agent == "strong" else 1)

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return spaces.Discrete(3 if agent == "strong" else 2)

    def set_parameters(self, values: Mapping[str, float]) -> None:
        self.gain = values["gain"]

    def reset(self, seed: int, options: object = None) -> Outcome:
        self.agents = list(self.possible_agents)
        self.seed = seed
        self.height = float(seed)
        self.steps = 0
        return self.observe(), {}

    def step(self, actions: Mapping[str, int]) -> Outcome:
        self.steps += 1
        self.height += self.gain * sum(actions.values())
        rewards = {"strong": self.height - 1, "weak": 1}
        arrived = dict.fromkeys(self.agents, self.height >= 8)
        return self.observe(), rewards, arrived, {}, {"weak": {"height": self.height}}

    def observe(self) -> dict[str, Any]:
        return {"strong": [self.height, self.steps], "weak": [self.height]}

    def state(self) -> list[float]:
        return [self.height]


class Troubled(Lift):
    """Has its trouble at each step of the episode with seed 3, or only once if given a file to mark."""

    def __init__(self, trouble: str, mark: str | None = None, seconds: float = 3600) -> None:
        self.trouble, self.mark, self.seconds = trouble, mark, seconds

    def step(self, actions: Mapping[str, int]) -> Outcome:
        if self.seed == 3 and not (self.mark and Path(self.mark).exists()):
            if self.mark:
                Path(self.mark).touch()
            print("A simulator may print.")
            match self.trouble:
                case "raise":
                    raise ValueError("the cable snapped")
                case "crash":
                    os._exit(9)
                case "sleep":
                    time.sleep(self.seconds)
                case "nan":
                    self.height = float("nan")
        return super().step(actions)


class Telling(Lift):
    """Shows its process in its state, and notes in a file when it is closed."""

    def __init__(self, log: str) -> None:
        self.log = log

    def state(self) -> list[float]:
        return [os.getpid(), "PHALANX_TOKEN" in os.environ]

    def close(self) -> None:
        with open(self.log, "a") as log:
            log.write(f"{self.seed}\n")


class Wide(Lift):
    """Sixteen episodes of it make 5 MB of observations."""

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return box(40_000)

    def observe(self) -> dict[str, Any]:
        return dict.fromkeys(self.possible_agents, np.arange(40_000) + self.height)


class Quiz:
    """Unequal agents each repeat the cue they are shown, and leave one by one. There is no global state.

    The scout has a mask in its observation, the guard has one in its info, and the pilot is continuous.
    """

    possible_agents = ("scout", "guard", "pilot")
    max_cycles = 6
    last_steps: ClassVar = {"scout": 2, "guard": 6, "pilot": 4}

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        if agent == "scout":
            return spaces.Dict({"observation": spaces.Discrete(2), "action_mask": spaces.MultiBinary(3)})
        return spaces.Discrete(4) if agent == "guard" else box(1)

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return spaces.Box(-1, 1, (1,)) if agent == "pilot" else spaces.Discrete(3 if agent == "scout" else 5)

    def reset(self, seed: int, options: object = None) -> Outcome:
        self.random = np.random.default_rng(seed)
        self.agents = list(self.possible_agents)
        self.steps = 0
        return self.observe()

    def step(self, actions: Mapping[str, Any]) -> Outcome:
        assert list(actions) == self.agents, "only the agents in play may act"
        self.steps += 1
        rewards = {agent: float(np.all(action == self.cues[agent])) for agent, action in actions.items()}
        observations, infos = self.observe()
        done = {agent: self.steps == self.last_steps[agent] for agent in self.agents}
        truncated = {agent: done[agent] and agent == "guard" for agent in self.agents}
        self.agents = [agent for agent in self.agents if not done[agent]]
        return observations, rewards, done, truncated, infos

    def observe(self) -> Outcome:
        scout, guard, pilot = self.random.integers((2, 4, 3)).tolist()
        self.cues = {"scout": scout, "guard": guard, "pilot": pilot - 1}
        shown = {
            "scout": {"observation": scout, "action_mask": [1, 1, 0]},
            "guard": guard,
            "pilot": [pilot - 1],
        }
        return {agent: shown[agent] for agent in self.agents}, {"guard": {"action_mask": [1, 1, 1, 1, 0]}}

    def state(self) -> None:
        raise NotImplementedError


class Pair:
    """A Gymnasium env with a tuple of agents. It observes what it was last given, and ends at step 3."""

    observation_space = spaces.Tuple([box(2), box(2)])
    action_space: Any = spaces.Tuple([spaces.Discrete(2, start=5), spaces.Discrete(2)])

    def __init__(self, terminated: Any = True, truncated: Any = False) -> None:
        self.flags = terminated, truncated

    def reset(self, seed: int, options: Mapping[str, float] | None = None) -> Outcome:
        self.steps = 0
        return ([seed, (options or {}).get("tilt", -1)], [0, 0]), {}

    def step(self, actions: Sequence[Any]) -> Outcome:
        self.steps += 1
        terminated, truncated = self.flags if self.steps >= 3 else (False, False)
        return tuple(np.resize(action, 2) for action in actions), [1, 4], terminated, truncated, {"won": True}


class Duel:
    """SMAC's interface as SMAC has it: `seed` only tells the seed, and running out of time is a terminal."""

    def __init__(self, last_step: int, info: Mapping[str, bool], legal: Sequence[int] = (1, 0)) -> None:
        self.last_step, self.info, self.legal = last_step, info, legal

    def get_env_info(self) -> dict[str, int]:
        return {"n_agents": 2, "n_actions": 2, "episode_limit": 3}

    def seed(self) -> int:
        return 0

    def reset(self) -> None:
        self.steps = 0

    def step(self, actions: Sequence[int]) -> Outcome:
        self.steps += 1
        return (2.5, True, self.info) if self.steps == self.last_step else (0, False, {})

    def get_obs(self) -> list[list[int]]:
        return [[self.steps], [0]]

    def get_state(self) -> list[int]:
        return [self.steps, 7]

    def get_avail_actions(self) -> list[Sequence[int]]:
        return [[0, 1], self.legal if self.steps else [1, 0]]


class Saving(Lift):
    """A longer lift in a gusty shaft, with snapshots."""

    max_cycles = 6

    def reset(self, seed: int, options: object = None) -> Outcome:
        self.random = np.random.default_rng(seed)
        super().reset(0)
        return self.observe(), {}

    def step(self, actions: Mapping[str, int]) -> Outcome:
        self.height += self.random.uniform(-0.2, 0.2)
        return super().step(actions)

    def save_snapshot(self) -> bytes:
        return np.array([self.height, self.steps]).tobytes()

    def load_snapshot(self, data: bytes, seed: int) -> None:
        height, steps = np.frombuffer(data)
        self.height, self.steps = float(height), int(steps)
        self.random = np.random.default_rng(seed)
