"""Env steps a second of a JaxMARL simulator under random legal actions: jaxmarl_simulator.py <smax|mpe>."""

import sys
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import jaxmarl
from jax import Array
from jaxmarl.environments.smax import map_name_to_scenario
from turns import median_seconds, say, turns

# The fastest of these is used.
BATCH_SIZES = [64, 1024]
# A whole episode of MPE. A step of SMAX costs the same wherever in an episode it is.
STEPS = 25


def make_env(name: str) -> Any:
    if name == "mpe":
        return jaxmarl.make("MPE_simple_spread_v3")
    return jaxmarl.make("HeuristicEnemySMAX", scenario=map_name_to_scenario("2s3z"))


def episode_player(name: str) -> Callable[[Array], Any]:
    env = make_env(name)

    def random_actions(key: Array, state: Any) -> dict[str, Array]:
        if name == "mpe":
            actions = jax.random.randint(key, (len(env.agents),), 0, env.action_space(env.agents[0]).n)
        else:
            masks = env.get_avail_actions(state)
            legal = jnp.stack([masks[agent] for agent in env.agents])
            actions = (legal * (1 + jax.random.uniform(key, legal.shape))).argmax(1)
        return dict(zip(env.agents, actions, strict=True))

    def step(carried: tuple[Any, Any], key: Array) -> tuple[tuple[Any, Any], Any]:
        action_key, step_key = jax.random.split(key)
        # `step` would also compute a reset every time, in case the episode had ended.
        observations, state, rewards, _, _ = env.step_env(
            step_key, carried[1], random_actions(action_key, carried[1])
        )
        return (observations, state), rewards

    def play(key: Array) -> Any:
        keys = jax.random.split(key, STEPS + 1)
        return jax.lax.scan(step, env.reset(keys[0]), keys[1:])

    return play


def main() -> None:
    play = jax.jit(jax.vmap(episode_player(sys.argv[1])))

    def rate(size: int, budget: float) -> float:
        keys = jax.random.split(jax.random.key(0), size)
        return size * STEPS / median_seconds(lambda: jax.block_until_ready(play(keys)), budget)

    best = max(BATCH_SIZES, key=lambda size: rate(size, 0))
    for budget in turns():
        say(rate(best, budget))


if __name__ == "__main__":
    main()
