"""Records the spread fixtures from MPE2 (Farama Foundation, MIT licence).

pip install mpe2==1.2.0
python scripts/record_spread.py
"""

import json
import random
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

simple_spread = import_module("mpe2.simple_spread.simple_spread")

FIXTURES = Path(__file__).resolve().parent.parent / "test/envs/spread/fixtures"
SOURCE = (
    f"Recorded by scripts/record_spread.py from simple_spread in MPE2 {version('mpe2')}"
    " (Farama Foundation, MIT licence)."
)
LEFT, RIGHT, DOWN, UP = 1, 2, 3, 4


def crowd(position: list[float], stream: random.Random) -> int:
    """Mostly heads for the origin, so that agents collide."""
    x, y = position
    if stream.random() < 0.3:
        return stream.randrange(5)
    if abs(x) > abs(y):
        return LEFT if x > 0 else RIGHT
    return DOWN if y > 0 else UP


def record(seed: int, agents: int, steps: int, local_ratio: float) -> dict[str, Any]:
    env = simple_spread.parallel_env(N=agents, max_cycles=steps, local_ratio=local_ratio)
    world = env.unwrapped.world
    stream = random.Random(seed)

    def coordinates(bodies: list[Any]) -> list[float]:
        return [value for body in bodies for value in body.state.p_pos.tolist()]

    def rounded(seen: dict[str, Any]) -> list[list[float]]:
        return [[round(value, 7) for value in row.tolist()] for row in seen.values()]

    observations = [rounded(env.reset(seed=seed)[0])]
    start = {
        "agents": coordinates(world.agents),
        "landmarks": coordinates(world.landmarks),
    }
    actions, rewards = [], []
    while env.agents:
        chosen = {body.name: crowd(body.state.p_pos, stream) for body in world.agents}
        seen, own_rewards = env.step(chosen)[:2]
        actions.append(list(chosen.values()))
        observations.append(rounded(seen))
        rewards.append(round(float(sum(own_rewards.values())), 9))
    return {
        "source": SOURCE,
        "settings": {"agents": agents, "steps": steps, "localRatio": local_ratio},
        "start": start,
        "actions": actions,
        "observations": observations,
        "rewards": rewards,
    }


def main() -> None:
    fixtures = {
        "three-agents": record(seed=11, agents=3, steps=50, local_ratio=0.5),
        "five-agents": record(seed=12, agents=5, steps=25, local_ratio=0.2),
    }
    for name, fixture in fixtures.items():
        text = json.dumps(fixture, separators=(",", ":"))
        (FIXTURES / f"{name}.json").write_text(text + "\n")


if __name__ == "__main__":
    main()
