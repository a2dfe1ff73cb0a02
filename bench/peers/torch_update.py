"""An update in PyTorch: torch_update.py <case file> <eager|compiled>[-library|-loop|-packed]."""

import sys
from collections.abc import Callable
from typing import Any

import torch
from case import Case
from torch import Tensor
from torch_networks import Tensors, gru_library, gru_loop, lstm_library, lstm_loop, mix, tanh_network
from turns import time_updates

Compile = Callable[[Callable[..., Any]], Callable[..., Any]]


def tensors(arrays: dict[str, Any]) -> Tensors:
    return {name: torch.tensor(array) for name, array in arrays.items()}


class Model:
    """Weights with their optimiser."""

    def __init__(self, case: Case, *parts: str) -> None:
        settings = case.settings["optimiser"]
        self.weights = {name: x.requires_grad_() for name, x in tensors(case.weights(*parts)).items()}
        self.max_norm = settings["maxGradientNorm"]
        values, rate = self.weights.values(), settings["learningRate"]
        self.optimiser: torch.optim.Optimizer
        if settings["name"] == "adam":
            self.optimiser, self.average = torch.optim.Adam(values, rate, fused=True), "exp_avg"
        else:
            self.optimiser = torch.optim.RMSprop(values, rate, eps=1e-5, foreach=True)
            self.average = "square_avg"

    def descend(self, loss: Tensor) -> float:
        self.optimiser.zero_grad()
        torch.autograd.backward(loss)
        # Compiled, an LSTM's two biases get one tensor as their gradient, which clipping would scale twice.
        if (bias := self.weights.get("lstm.hidden.bias")) is not None and bias.grad is not None:
            bias.grad = bias.grad.clone()
        torch.nn.utils.clip_grad_norm_(self.weights.values(), self.max_norm, foreach=True)
        self.optimiser.step()
        return float(loss.item())


Learner = tuple[Callable[[], float], list[Model]]


def gru_utilities(batch: Tensors, form: str) -> Callable[[Tensors, Tensors], tuple[Tensor, Tensor]]:
    """Gives the utilities of the choices taken, and the target's of the next greedy ones."""
    times, episodes, agents, _ = batch["inputs"].shape
    padded = batch["inputs"].flatten(1, 2)
    running = torch.arange(times)[:, None] <= batch["lengths"]
    if form != "packed":
        running = torch.ones_like(running)
    packed = batch["inputs"][running].flatten(0, 1)
    rows_per_step = (agents * running.sum(1)).tolist()
    frame_of = running.flatten().cumsum(0) - 1
    now, following = frame_of[batch["real"]], frame_of[batch["real"] + episodes]
    choices = batch["choices"].flatten(0, 1)[batch["real"], :, None]
    illegal = ~batch["legal"][1:].flatten(0, 1)[batch["real"]]

    def scores(weights: Tensors) -> Tensor:
        rows = gru_library(weights, padded) if form == "library" else gru_loop(weights, packed, rows_per_step)
        return rows.view(-1, agents, rows.shape[-1])

    def utilities(online: Tensors, target: Tensors) -> tuple[Tensor, Tensor]:
        own = scores(online)
        with torch.no_grad():
            best = own.index_select(0, following).masked_fill(illegal, -torch.inf).argmax(2, keepdim=True)
            next_utilities = scores(target).index_select(0, following).gather(2, best)
        return own.index_select(0, now).gather(2, choices)[..., 0], next_utilities[..., 0]

    return utilities


def lstm_utilities(batch: Tensors, form: str) -> Callable[[Tensors, Tensors], tuple[Tensor, Tensor]]:
    scores = lstm_library if form == "library" else lstm_loop
    observations, previous, choices = batch["observations"], batch["previous"], batch["choices"][..., None]

    def utilities(online: Tensors, target: Tensors) -> tuple[Tensor, Tensor]:
        with torch.no_grad():
            next_utilities = scores(target, observations[1], previous[1]).amax(2)
        return scores(online, observations[0], previous[0]).gather(2, choices)[..., 0].T, next_utilities.T

    return utilities


def qmix(case: Case, compiled: Compile, form: str) -> Learner:
    batch, model = tensors(case.batch()), Model(case, "agents", "mixer")
    target = tensors(case.weights("targetAgents", "targetMixer"))
    utilities = (gru_utilities if case.kind == "gru" else lstm_utilities)(batch, form)
    uncertainty = case.settings["uncertainty"]
    radius = uncertainty["radius"] if uncertainty["set"] == "contamination" else 0
    discount = case.settings["discount"] * (1 - radius)

    @compiled
    def loss() -> Tensor:
        taken, following = utilities(model.weights, target)
        with torch.no_grad():
            next_values = batch["continues"] * mix(target, following, batch["next_states"])
        values = mix(model.weights, taken, batch["states"])
        return torch.nn.functional.mse_loss(values, batch["rewards"] + discount * next_values)

    return lambda: model.descend(loss()), [model]


def mappo(case: Case, compiled: Compile, _form: str) -> Learner:
    settings, batch = case.settings, tensors(case.batch())
    actor, critic = Model(case, "agents"), Model(case, "critic/network")
    discount, smoothing, clip = settings["discount"], settings["lambda"], settings["clip"]
    inputs, states = batch["inputs"][:, :-1].contiguous(), batch["states"][:, :-1].contiguous()
    choices = batch["choices"][..., None]
    # Running sums of 1, the returns and their squares, and the mean and deviation that follow from them.
    sums, moments = torch.zeros(3, dtype=torch.float64), torch.tensor([0.0, 1.0])

    def log_policy(x: Tensor) -> Tensor:
        logits = tanh_network(actor.weights, ["dense0", "dense1", "head"], x)
        return logits.log_softmax(-1)

    def value(x: Tensor) -> Tensor:
        return tanh_network(critic.weights, ["value.0", "value.1", "value.2"], x)[..., 0]

    @compiled
    def read() -> tuple[Tensor, Tensor]:
        return value(batch["states"]), log_policy(inputs).gather(-1, choices)

    @compiled
    def actor_loss(x: Tensor, chosen: Tensor, log_old: Tensor, advantages: Tensor) -> Tensor:
        log = log_policy(x)
        ratio = (log.gather(-1, chosen) - log_old).exp()
        objective = torch.minimum(ratio * advantages, ratio.clamp(1 - clip, 1 + clip) * advantages).mean()
        negated_entropy: Tensor = settings["entropy"] * (log.exp() * log).sum(-1).mean()
        return negated_entropy - objective

    @compiled
    def critic_loss(x: Tensor, targets: Tensor) -> Tensor:
        return torch.nn.functional.mse_loss(value(x), targets)

    def assess() -> tuple[Tensor, Tensor, Tensor]:
        values, log_old = read()
        values = moments[0] + moments[1] * values
        advantages = batch["rewards"] + discount * batch["continues"] * values[:, 1:] - values[:, :-1]
        for time in reversed(range(advantages.shape[1] - 1)):
            advantages[:, time].add_(advantages[:, time + 1], alpha=discount * smoothing)
        returns = advantages + values[:, :-1]
        sums.mul_(0.99).add_(torch.stack([torch.ones(()), returns.mean(), returns.square().mean()]))
        moments[0] = sums[1] / sums[0]
        moments[1] = (sums[2] / sums[0] - moments[0] ** 2).clamp(min=1e-4).sqrt()
        deviation, mean = torch.std_mean(advantages, (1, 2), correction=0, keepdim=True)
        standardised = (advantages - mean) / (deviation + 1e-8)
        return log_old, standardised[..., None, None], (returns - moments[0]) / moments[1]

    def update() -> float:
        with torch.no_grad():
            log_old, advantages, targets = assess()
        losses = [
            actor.descend(actor_loss(inputs[part], choices[part], log_old[part], advantages[part]))
            + critic.descend(critic_loss(states[part], targets[part]))
            for _ in range(settings["epochs"])
            for part in range(settings["minibatches"])
        ]
        return sum(losses) / len(losses)

    return update, [actor, critic]


def main() -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    case = Case(sys.argv[1])
    mode, _, form = sys.argv[2].partition("-")

    # Kernels are then called from C++ instead of Python, and built together instead of one by one.
    options: dict[str, Any] = {"cpp_wrapper": True}

    def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
        return (
            function
            if mode == "eager"
            else torch.compile(function, fullgraph=True, dynamic=False, options=options)
        )

    update, models = (mappo if case.kind == "mappo" else qmix)(case, compiled, form)
    loss = update()
    named = [(model, name, x) for model in models for name, x in model.weights.items()]
    weights = {name: x.detach().numpy() for _, name, x in named}
    averages = {name: model.optimiser.state[x][model.average].numpy() for model, name, x in named}
    time_updates(update, case.compare(loss, weights, averages))


if __name__ == "__main__":
    main()
