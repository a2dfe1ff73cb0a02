"""Each kind of simulator, played without a server."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pytest
from gymnasium import spaces
from numpy.typing import NDArray

from phalanx_sim import EnvOptions, InputError, Parameter
from phalanx_sim.batch import Batch, Share, Start
from phalanx_sim.errors import SimulatorError
from phalanx_sim.frame import RUNNING, TERMINATED, TRUNCATED
from phalanx_sim.instance import EnvFactory, Instance
from phalanx_sim.spaces import ActionTable
from phalanx_sim.spec import probe
from simulators import Duel, Lift, Pair, Quiz, Troubled

TYPES = {"observations": "<f4", "states": "<f4", "masks": "u1", "rewards": "<f8", "status": "u1"}


class Episode:
    def __init__(self, make_env: EnvFactory, seed: int = 1, **settings: Any) -> None:
        options = EnvOptions(**settings)
        self.spec = probe(Instance(make_env, options), options)
        self.batch = Batch(partial(Instance, make_env, options), self.spec, options)
        params = {name: parameter.max for name, parameter in options.parameters.items()}
        self.share: Share = self.batch.reset([Start(seed, params)])

    def step(self, *actions: int, times: int = 1) -> "Episode":
        for _ in range(times):
            self.share = self.batch.step(np.array(actions, "<i4").tobytes(), [None])
        return self

    def __getitem__(self, name: str) -> Any:
        values: NDArray[Any] = np.frombuffer(self.share.fields[name], TYPES[name])
        if name in ("observations", "masks"):
            return values.reshape(len(self.spec.action_counts), -1).tolist()
        return values.tolist() if name == "states" else values[0]


def test_unequal_agents_are_padded_and_masks_come_from_observations_and_infos() -> None:
    episode = Episode(Quiz, bins=3)
    scout, guard, pilot = np.random.default_rng(1).integers((2, 4, 3))
    assert (episode.spec.observation_sizes, episode.spec.action_counts) == ((2, 4, 1), (3, 5, 3))
    assert episode["observations"] == [
        np.eye(4)[scout].tolist(),
        np.eye(4)[guard].tolist(),
        [pilot - 1, 0, 0, 0],
    ]
    assert episode["masks"] == [[1, 1, 0, 0, 0], [1, 1, 1, 1, 0], [1, 1, 1, 0, 0]]
    assert episode.spec.state_size is None
    assert "states" not in episode.share.fields
    assert episode.step(scout, guard, pilot)["rewards"] == 3


def test_an_agent_that_left_shows_its_last_observation_then_zeros_and_has_one_action() -> None:
    episode = Episode(Quiz, bins=3).step(0, 0, 0, times=2)
    assert sum(episode["observations"][0]) == 1
    assert episode["masks"][0] == [1, 0, 0, 0, 0]
    assert episode.step(0, 0, 0)["observations"][0] == [0, 0, 0, 0]
    assert episode.step(0, 0, 0, times=2)["status"] == RUNNING
    assert episode.step(0, 0, 0)["status"] == TRUNCATED
    assert episode["masks"] == [[1, 0, 0, 0, 0], [1, 1, 1, 1, 0], [1, 0, 0, 0, 0]]


@pytest.mark.parametrize(("rewards", "expected"), [("sum", 5), ("mean", 2.5), ("min", 1), ("first", 1)])
def test_rewards_are_joined_as_chosen(rewards: str, expected: float) -> None:
    assert Episode(Pair, step_limit=9, rewards=rewards).step(0, 0)["rewards"] == expected


@pytest.mark.parametrize(
    ("flags", "settings", "expected"),
    [
        ((True, False), {"step_limit": 9}, TERMINATED),
        ((True, True), {"step_limit": 9}, TRUNCATED),
        ((False, False), {"step_limit": 3}, TRUNCATED),
        ((True, False), {"step_limit": 3}, TERMINATED),
        ((True, False), {"step_limit": 3, "truncate_at_limit": True}, TRUNCATED),
        ((True, False), {"step_limit": 9, "truncate_at_limit": True}, TERMINATED),
        (([True, False], False), {"step_limit": 9}, RUNNING),
        (([True, False], [False, True]), {"step_limit": 9}, TRUNCATED),
    ],
)
def test_endings(flags: Sequence[Any], settings: dict[str, Any], expected: int) -> None:
    episode = Episode(partial(Pair, *flags), **settings).step(0, 0, times=3)
    assert episode["status"] == expected
    assert episode.share.figures == [None if expected == RUNNING else {"won": 1}]


def test_masked_pins_a_finished_agent_of_an_env_without_masks() -> None:
    episode = Episode(partial(Pair, [True, False]), step_limit=9, masked=True)
    assert episode.step(1, 1, times=2)["masks"] == [[1, 1], [1, 1]]
    assert episode.step(1, 1)["masks"] == [[1, 0], [1, 1]]


def test_seed_and_parameters_reach_reset_and_actions_are_in_the_envs_own_terms() -> None:
    episode = Episode(Pair, seed=42, step_limit=9, parameters={"tilt": Parameter(0, 0, 3)})
    assert episode["observations"][0] == [42, 3]
    assert episode.step(1, 0)["observations"] == [[6, 6], [0, 0]]


@pytest.mark.parametrize(
    ("last_step", "info", "expected"),
    [
        (2, {"battle_won": False}, TERMINATED),
        (2, {"battle_won": False, "episode_limit": True}, TRUNCATED),
        (3, {"battle_won": False}, TRUNCATED),
        (3, {"battle_won": True}, TERMINATED),
    ],
)
def test_smac_endings(last_step: int, info: dict[str, bool], expected: int) -> None:
    episode = Episode(partial(Duel, last_step, info)).step(1, 0, times=last_step)
    assert episode.spec.step_limit == 3
    assert (episode["status"], episode["rewards"], episode["states"]) == (expected, 2.5, [last_step, 7])
    assert episode["masks"] == [[0, 1], [1, 0]]
    assert episode.share.figures == [{"won": info["battle_won"]}]


@pytest.mark.parametrize(
    ("space", "count", "action", "expected"),
    [
        (spaces.Box(np.float32([-1, 0]), np.float32([1, 10])), 9, 5, [0, 10]),  # type: ignore[arg-type]
        (spaces.Box(-2, 2, (1,)), 3, 0, [-2]),
        (spaces.MultiDiscrete([2, 3], start=[10, 0]), 6, 4, [11, 1]),
        (spaces.MultiBinary(3), 8, 6, [1, 1, 0]),
    ],
)
def test_actions_are_numbered_with_the_last_dimension_fastest(
    space: spaces.Space[Any], count: int, action: int, expected: list[int]
) -> None:
    table = ActionTable(space, bins=3)
    assert (table.count, table[action].tolist()) == (count, expected)
    assert all(space.contains(table[number]) for number in range(count))


@pytest.mark.parametrize(
    ("space", "message"),
    [(spaces.Box(-np.inf, 0, (1,)), "unbounded"), (spaces.Box(0, 1, (11,)), "177147 actions")],
)
def test_actions_that_cannot_be_numbered(space: spaces.Space[Any], message: str) -> None:
    with pytest.raises(InputError, match=message):
        ActionTable(space, bins=3)


@pytest.mark.parametrize(("fresh", "instances"), [(False, 2), (True, 4)])
def test_fresh_makes_an_instance_for_every_episode(fresh: bool, instances: int) -> None:
    made: list[Lift] = []

    def make_env() -> Lift:
        made.append(Lift())
        return made[-1]

    episode = Episode(make_env, fresh=fresh)
    episode.batch.reset([Start(1, {})])
    episode.batch.reset([Start(1, {})])
    assert len(made) == instances


@pytest.mark.parametrize(
    ("make_env", "actions", "message"),
    [
        (partial(Troubled, "raise"), (0, 0), "ValueError: the cable snapped"),
        (partial(Troubled, "nan"), (0, 0), "the observation of agent 0 has nan at entry 0"),
        (Lift, (0, 2), "action 2 is not legal for agent 1"),
        (Lift, (-1, 0), "action -1 is not legal for agent 0"),
        (partial(Duel, 3, {}, [0, 0]), (1, 0), "agent 1 has no legal action"),
        (partial(Duel, 3, {}, [1]), (1, 0), "the mask of agent 1 has 1 entries, but the spec says 2"),
    ],
)
def test_a_failure_names_the_step_and_the_seed(
    make_env: EnvFactory, actions: Sequence[int], message: str
) -> None:
    with pytest.raises(SimulatorError, match=f"failed at step 1 of the episode with seed 3: {message}$"):
        Episode(make_env, seed=3).step(*actions)


@pytest.mark.parametrize(
    ("make_env", "settings", "message"),
    [
        (Quiz, {}, "--bins"),
        (Pair, {}, "--step-limit"),
        (dict, {}, "A dict is not a simulator"),
        (Pair, {"parameters": {"tilt": Parameter(0, 0, 1, dynamic=True)}}, "set_parameters"),
        (partial(Duel, 1, {}), {"parameters": {"tilt": Parameter(0, 0, 1)}}, "set_parameters"),
    ],
)
def test_what_is_missing_is_named(make_env: EnvFactory, settings: dict[str, Any], message: str) -> None:
    with pytest.raises(InputError, match=message):
        Episode(make_env, **settings)
