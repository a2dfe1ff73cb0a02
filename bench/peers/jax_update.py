"""An update in JAX, compiled as one program: jax_update.py <case file>."""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from case import Case
from jax import Array
from turns import time_updates

Arrays = dict[str, Array]


class Model(NamedTuple):
    weights: Arrays
    optimiser_state: Any


class State(NamedTuple):
    models: list[Model]
    # What else an update carries: the target networks, or the sums of the value normaliser.
    rest: Any


Update = Callable[[State, Arrays], tuple[State, Array]]


def optimiser_for(case: Case) -> Any:
    settings = case.settings["optimiser"]
    rate = settings["learningRate"]
    rmsprop = optax.rmsprop(rate, decay=0.99, eps=1e-5, eps_in_sqrt=False)
    step = optax.adam(rate) if settings["name"] == "adam" else rmsprop
    return optax.chain(optax.clip_by_global_norm(settings["maxGradientNorm"]), step)


def model_of(case: Case, *parts: str) -> Model:
    weights = jax.tree.map(jnp.array, case.weights(*parts))
    return Model(weights, optimiser_for(case).init(weights))


def descend(case: Case, model: Model, loss_of: Callable[[Arrays], Array]) -> tuple[Model, Array]:
    loss, gradients = jax.value_and_grad(loss_of)(model.weights)
    steps, optimiser_state = optimiser_for(case).update(gradients, model.optimiser_state)
    return Model(optax.apply_updates(model.weights, steps), optimiser_state), loss


def linear(weights: Arrays, name: str, x: Array) -> Array:
    # XLA's products are faster on a processor when they are given plain matrices.
    rows = x.reshape(-1, x.shape[-1]) @ weights[f"{name}.weights"] + weights[f"{name}.bias"]
    return rows.reshape(*x.shape[:-1], -1)


def pick(x: Array, choices: Array) -> Array:
    return jnp.where(choices[..., None] == jnp.arange(x.shape[-1]), x, 0).sum(-1)


def mix(weights: Arrays, utilities: Array, states: Array) -> Array:
    def from_state(name: str) -> Array:
        return linear(weights, f"{name}.1", jax.nn.relu(linear(weights, f"{name}.0", states)))

    first = jnp.abs(from_state("w1")).reshape(*utilities.shape, -1)
    hidden = jax.nn.elu((utilities[:, :, None] * first).sum(1) + linear(weights, "b1", states))
    return (hidden * jnp.abs(from_state("w2"))).sum(1) + from_state("b2")[:, 0]


def gru_scores(weights: Arrays, inputs: Array) -> Array:
    def step(state: Array, projected: Array) -> tuple[Array, Array]:
        input_reset, input_update, candidate = jnp.split(projected, 3, -1)
        hidden_reset, hidden_update, recalled = jnp.split(linear(weights, "gru.hidden", state), 3, -1)
        candidate = jnp.tanh(candidate + jax.nn.sigmoid(input_reset + hidden_reset) * recalled)
        state = candidate + jax.nn.sigmoid(input_update + hidden_update) * (state - candidate)
        return state, state

    projected = linear(weights, "gru.input", jax.nn.relu(linear(weights, "dense0", inputs)))
    start = jnp.zeros((*inputs.shape[1:-1], len(weights["head.weights"])))
    return linear(weights, "head", jax.lax.scan(step, start, projected)[1])


def gru_utilities(online: Arrays, target: Arrays, batch: Arrays) -> tuple[Array, Array]:
    own = gru_scores(online, batch["inputs"])
    best = jnp.where(batch["legal"][1:], own[1:], -jnp.inf).argmax(-1)
    taken, following = pick(own[:-1], batch["choices"]), pick(gru_scores(target, batch["inputs"])[1:], best)
    agents = taken.shape[-1]
    return taken.reshape(-1, agents)[batch["real"]], following.reshape(-1, agents)[batch["real"]]


def lstm_scores(weights: Arrays, observations: Array, previous: Array) -> Array:
    first, observed = weights["dense0.weights"], observations.shape[-1]
    x = jax.nn.relu(observations @ first[:observed] + first[observed:][previous] + weights["dense0.bias"])
    output = cell = None
    for sums in jnp.unstack(linear(weights, "lstm.input", x) + weights["lstm.hidden.bias"]):
        recalled = 0 if output is None else output @ weights["lstm.hidden.weights"]
        gate_in, forget, candidate, gate_out = jnp.split(sums + recalled, 4, -1)
        kept = 0 if cell is None else jax.nn.sigmoid(forget) * cell
        cell = kept + jax.nn.sigmoid(gate_in) * jnp.tanh(candidate)
        output = jax.nn.sigmoid(gate_out) * jnp.tanh(cell)
    return linear(weights, "head", jax.nn.relu(output))


def lstm_utilities(online: Arrays, target: Arrays, batch: Arrays) -> tuple[Array, Array]:
    def scores(weights: Arrays, end: int) -> Array:
        agents = {name: x for name, x in weights.items() if name.startswith(("dense", "lstm", "head"))}
        return jax.vmap(lstm_scores)(agents, batch["observations"][end], batch["previous"][end])

    return pick(scores(online, 0), batch["choices"]).T, scores(target, 1).max(-1).T


def qmix(case: Case) -> tuple[Update, State]:
    utilities = gru_utilities if case.kind == "gru" else lstm_utilities
    uncertainty = case.settings["uncertainty"]
    radius = uncertainty["radius"] if uncertainty["set"] == "contamination" else 0
    discount = case.settings["discount"] * (1 - radius)

    def update(state: State, batch: Arrays) -> tuple[State, Array]:
        def loss_of(weights: Arrays) -> Array:
            taken, following = utilities(weights, state.rest, batch)
            next_values = batch["continues"] * mix(state.rest, following, batch["next_states"])
            errors = mix(weights, taken, batch["states"]) - batch["rewards"] - discount * next_values
            return jnp.square(errors).mean()

        model, loss = descend(case, state.models[0], loss_of)
        return State([model], state.rest), loss

    target = jax.tree.map(jnp.array, case.weights("targetAgents", "targetMixer"))
    return update, State([model_of(case, "agents", "mixer")], target)


def tanh_network(weights: Arrays, layers: list[str], x: Array) -> Array:
    for name in layers[:-1]:
        x = jnp.tanh(linear(weights, name, x))
    return linear(weights, layers[-1], x)


def log_policy(weights: Arrays, inputs: Array) -> Array:
    return jax.nn.log_softmax(tanh_network(weights, ["dense0", "dense1", "head"], inputs))


def value(weights: Arrays, states: Array) -> Array:
    return tanh_network(weights, ["value.0", "value.1", "value.2"], states)[..., 0]


def moments(sums: Array) -> tuple[Array, Array]:
    """The mean and deviation of returns, from running sums of 1, of them and of their squares."""
    mean, square = jnp.where(sums[0] > 0, sums[1:] / sums[0], jnp.array([0.0, 1.0]))
    return mean, jnp.sqrt(jnp.maximum(square - mean**2, 1e-4))


def mappo(case: Case) -> tuple[Update, State]:
    settings = case.settings
    discount, smoothing, clip = settings["discount"], settings["lambda"], settings["clip"]

    def accumulate(later: Array, error: Array) -> tuple[Array, Array]:
        advantage = error + discount * smoothing * later
        return advantage, advantage

    def step(models: list[Model], part: Arrays) -> tuple[list[Model], Array]:
        def actor_loss(weights: Arrays) -> Array:
            log, advantages = log_policy(weights, part["inputs"]), part["advantages"][..., None]
            ratio = jnp.exp(pick(log, part["choices"]) - part["log_old"])
            objective = jnp.minimum(ratio * advantages, ratio.clip(1 - clip, 1 + clip) * advantages).mean()
            negated_entropy: Array = settings["entropy"] * (jnp.exp(log) * log).sum(-1).mean()
            return negated_entropy - objective

        def critic_loss(weights: Arrays) -> Array:
            return jnp.square(value(weights, part["states"]) - part["targets"]).mean()

        actor, first = descend(case, models[0], actor_loss)
        critic, second = descend(case, models[1], critic_loss)
        return [actor, critic], first + second

    def update(state: State, batch: Arrays) -> tuple[State, Array]:
        actor, critic = state.models
        mean, deviation = moments(state.rest)
        values = mean + deviation * value(critic.weights, batch["states"])
        errors = batch["rewards"] + discount * batch["continues"] * values[:, 1:] - values[:, :-1]
        by_time = jax.lax.scan(accumulate, jnp.zeros_like(errors[:, 0]), errors.swapaxes(0, 1), reverse=True)
        advantages = by_time[1].swapaxes(0, 1)
        returns = advantages + values[:, :-1]
        sums = 0.99 * state.rest + jnp.array([1, returns.mean(), jnp.square(returns).mean()])
        mean, deviation = moments(sums)
        centred = advantages - advantages.mean((1, 2), keepdims=True)
        parts = {
            "inputs": batch["inputs"][:, :-1],
            "states": batch["states"][:, :-1],
            "choices": batch["choices"],
            "log_old": pick(log_policy(actor.weights, batch["inputs"][:, :-1]), batch["choices"]),
            "advantages": centred / (advantages.std((1, 2), keepdims=True) + 1e-8),
            "targets": (returns - mean) / deviation,
        }
        models, losses = jax.lax.scan(
            lambda models, _: jax.lax.scan(step, models, parts), state.models, length=settings["epochs"]
        )
        return State(models, sums), losses.mean()

    return update, State([model_of(case, "agents"), model_of(case, "critic/network")], jnp.zeros(3))


def main() -> None:
    case = Case(sys.argv[1])
    update, state = (mappo if case.kind == "mappo" else qmix)(case)
    compiled = jax.jit(update, donate_argnums=0)
    batch = jax.tree.map(jnp.array, case.batch())

    def run() -> float:
        nonlocal state
        state, loss = jax.block_until_ready(compiled(state, batch))
        return float(loss)

    loss = run()
    average = "mu" if case.settings["optimiser"]["name"] == "adam" else "nu"
    kept = [optax.tree.get(model.optimiser_state, average) for model in state.models]
    weights = {name: np.array(x) for model in state.models for name, x in model.weights.items()}
    averages = {name: np.array(x) for arrays in kept for name, x in arrays.items()}
    time_updates(run, case.compare(loss, weights, averages))


if __name__ == "__main__":
    main()
