"""Records the foraging fixtures from lbforaging (Filippos Christianos, MIT licence).

pip install lbforaging==2.0.0
python scripts/record_foraging.py
"""

import json
import logging
import random
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

lbforaging = import_module("lbforaging.foraging.environment")

FIXTURES = Path(__file__).resolve().parent.parent / "test/envs/foraging/fixtures"
SOURCE = (
    "Recorded by scripts/record_foraging.py from lbforaging "
    f"{version('lbforaging')} (Filippos Christianos, MIT licence)."
)
EPISODES = 3
NORTH, SOUTH, WEST, EAST, LOAD = 1, 2, 3, 4, 5

# Size, players, food, sight and whether it is cooperative.
SCENARIOS = {
    "full-sight": (8, 2, 2, 8, True),
    "short-sight": (9, 4, 4, 2, False),
    "crowded": (7, 5, 3, 3, True),
}


def piece(row: int, column: int, level: int) -> dict[str, int]:
    return {"row": int(row), "column": int(column), "level": int(level)}


def foods_of(env: Any) -> list[dict[str, int]]:
    cells = zip(*env.field.nonzero(), strict=True)
    return [piece(row, column, env.field[row, column]) for row, column in cells]


def rush(env: Any, player: Any, stream: random.Random) -> int:
    """Mostly heads for the first food, so that players contest cells. May be illegal."""
    goal = foods_of(env)[0]
    down = goal["row"] - player.position[0]
    right = goal["column"] - player.position[1]
    if stream.random() < 0.25:
        return stream.randrange(6)
    if abs(down) + abs(right) == 1:
        return LOAD
    gains = {NORTH: -down, SOUTH: down, WEST: -right, EAST: right}
    return stream.choice([move for move, gain in gains.items() if gain > 0])


def view(env: Any, observations: list[Any]) -> dict[str, Any]:
    return {
        "observations": [row.astype(int).tolist() for row in observations],
        "masks": [
            [int(env._is_valid_action(player, action)) for action in lbforaging.Action]
            for player in env.players
        ],
    }


def play(env: Any, seed: int) -> dict[str, Any]:
    stream = random.Random(seed)
    views = [view(env, env.reset(seed=seed)[0])]
    board = {
        "players": [piece(p.position[0], p.position[1], p.level) for p in env.players],
        "foods": foods_of(env),
    }
    actions, rewards = [], []
    while not env.game_over:
        actions.append([rush(env, player, stream) for player in env.players])
        observations, own_rewards = env.step(actions[-1])[:2]
        views.append(view(env, observations))
        rewards.append(float(sum(own_rewards)))
    return {
        "board": board,
        "actions": actions,
        "views": views,
        "rewards": rewards,
        "cleared": not foods_of(env),
    }


def record(name: str) -> dict[str, Any]:
    size, players, food, sight, cooperative = SCENARIOS[name]
    env = lbforaging.ForagingEnv(
        players=players,
        min_player_level=1,
        max_player_level=2,
        min_food_level=1,
        max_food_level=None,
        field_size=(size, size),
        max_num_food=food,
        sight=sight,
        max_episode_steps=50,
        force_coop=cooperative,
    )
    keys = ("size", "players", "food", "sight", "cooperative")
    return {
        "source": SOURCE,
        "settings": dict(zip(keys, SCENARIOS[name], strict=True)),
        "episodes": [play(env, seed) for seed in range(EPISODES)],
    }


def main() -> None:
    # The illegal actions are meant, and the original logs each one.
    logging.disable()
    for name in SCENARIOS:
        text = json.dumps(record(name), separators=(",", ":"))
        (FIXTURES / f"{name}.json").write_text(text + "\n")


if __name__ == "__main__":
    main()
