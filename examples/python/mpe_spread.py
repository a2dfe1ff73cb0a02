"""Serves mpe2's simple_spread in place of the built-in `spread`, with the push force as a parameter.

python examples/python/mpe_spread.py
phalanx train spread/mappo --set env.url=ws://127.0.0.1:7425
"""

import argparse
from collections.abc import Mapping
from typing import Any

from mpe2 import simple_spread_v4

from phalanx_sim import EnvOptions, Parameter, serve

STEPS = 50


def make_env() -> Any:
    env = simple_spread_v4.parallel_env(max_cycles=STEPS)

    def set_parameters(values: Mapping[str, float]) -> None:
        for agent in env.unwrapped.world.agents:
            agent.accel = values["pushForce"]

    env.set_parameters = set_parameters
    return env


OPTIONS = EnvOptions(
    deterministic=True,
    parameters={"pushForce": Parameter(5, 0, 10, dynamic=True, description="The force of an action.")},
    score=(-189, -47),
    # A velocity, six positions, and a message channel that senses nothing.
    observation_scales=[0.5] * 2 + [0.3] * 12 + [0] * 4,
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Serve mpe2's simple_spread.")
    parser.add_argument("--port", type=int, default=7425)
    parser.add_argument("--workers", type=int, default=1)
    arguments = parser.parse_args()
    serve(make_env, OPTIONS, port=arguments.port, workers=arguments.workers)
