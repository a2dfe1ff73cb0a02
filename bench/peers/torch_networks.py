"""The networks in PyTorch, as functions of named weights."""

import torch
from torch import Tensor
from torch.nn import functional

Tensors = dict[str, Tensor]


def linear(weights: Tensors, name: str, x: Tensor) -> Tensor:
    return functional.linear(x, weights[f"{name}.weights"].mT, weights[f"{name}.bias"])


def linear_per_agent(weights: Tensors, name: str, x: Tensor) -> Tensor:
    return torch.baddbmm(weights[f"{name}.bias"][:, None], x, weights[f"{name}.weights"])


def tanh_network(weights: Tensors, layers: list[str], x: Tensor) -> Tensor:
    for name in layers[:-1]:
        x = linear(weights, name, x).tanh()
    return linear(weights, layers[-1], x)


def mix(weights: Tensors, utilities: Tensor, states: Tensor) -> Tensor:
    def from_state(name: str) -> Tensor:
        return linear(weights, f"{name}.1", linear(weights, f"{name}.0", states).relu())

    first = from_state("w1").abs().unflatten(1, (utilities.shape[1], -1))
    hidden = functional.elu((utilities[:, :, None] * first).sum(1) + linear(weights, "b1", states))
    return (hidden * from_state("w2").abs()).sum(1) + from_state("b2")[:, 0]


def library_weights(weights: Tensors, cell: str) -> list[Tensor]:
    matrices = [weights[f"{cell}.{source}.weights"].mT for source in ("input", "hidden")]
    return [*matrices, weights[f"{cell}.input.bias"], weights[f"{cell}.hidden.bias"]]


def gru_library(weights: Tensors, inputs: Tensor) -> Tensor:
    """The kernel of nn.GRU, over padded inputs [time, sequence, input]."""
    x = linear(weights, "dense0", inputs).relu()
    start = x.new_zeros(1, x.shape[1], len(weights["head.weights"]))
    outputs, _ = torch.gru(x, start, library_weights(weights, "gru"), True, 1, 0.0, True, False, False)
    return linear(weights, "head", outputs)


def gru_step(projected: Tensor, state: Tensor, matrix: Tensor, bias: Tensor) -> Tensor:
    sizes = [2 * len(matrix), len(matrix)]
    gates, candidate = projected.split_with_sizes(sizes, 1)
    hidden_gates, recalled = torch.addmm(bias, state, matrix).split_with_sizes(sizes, 1)
    reset, update = (gates + hidden_gates).sigmoid().chunk(2, 1)
    return torch.lerp(torch.addcmul(candidate, reset, recalled).tanh(), state, update)


def gru_loop(weights: Tensors, packed: Tensor, rows_per_step: list[int]) -> Tensor:
    """Over packed inputs [row, input], so that padding need not be computed."""
    projected = linear(weights, "gru.input", linear(weights, "dense0", packed).relu())
    matrix, bias = weights["gru.hidden.weights"], weights["gru.hidden.bias"]
    state, outputs = packed.new_zeros(rows_per_step[0], len(matrix)), []
    for rows in projected.split_with_sizes(rows_per_step):
        state = gru_step(rows, state if len(state) == len(rows) else state[: len(rows)], matrix, bias)
        outputs.append(state)
    return linear(weights, "head", torch.cat(outputs))


def embed(weights: Tensors, observations: Tensor, previous: Tensor) -> Tensor:
    """The first layer of per-agent networks: [agent, age and transition, feature]."""
    first = weights["dense0.weights"]
    agents, inputs, _ = first.shape
    observed = observations.shape[-1]
    rows = previous.flatten(1) + observed + inputs * torch.arange(agents)[:, None]
    looked_up = functional.embedding(rows, first.flatten(0, 1)) + weights["dense0.bias"][:, None]
    return torch.baddbmm(looked_up, observations.flatten(1, 2), first[:, :observed]).relu()


def lstm_library(weights: Tensors, observations: Tensor, previous: Tensor) -> Tensor:
    """The kernel of nn.LSTM, which is oneDNN's, once for each agent."""
    x = embed(weights, observations, previous).unflatten(1, previous.shape[1:])
    start = [x.new_zeros(1, x.shape[2], weights["head.weights"].shape[1])] * 2
    training = torch.is_grad_enabled()
    outputs = [
        torch.lstm(sequence, start, own, True, 1, 0.0, training, False, False)[1][0]
        for sequence, *own in zip(x, *library_weights(weights, "lstm"), strict=True)
    ]
    return linear_per_agent(weights, "head", torch.stack(outputs).relu())


def lstm_loop(weights: Tensors, observations: Tensor, previous: Tensor) -> Tensor:
    """All agents at once, in batched products."""
    bias = (weights["lstm.input.bias"] + weights["lstm.hidden.bias"])[:, None]
    projected = torch.baddbmm(bias, embed(weights, observations, previous), weights["lstm.input.weights"])
    first, *later = projected.chunk(previous.shape[1], 1)
    gate_in, _, candidate, gate_out = first.chunk(4, 2)
    cell = gate_in.sigmoid() * candidate.tanh()
    output = gate_out.sigmoid() * cell.tanh()
    for step in later:
        sums = torch.baddbmm(step, output, weights["lstm.hidden.weights"])
        gate_in, forget, candidate, gate_out = sums.chunk(4, 2)
        cell = torch.addcmul(forget.sigmoid() * cell, gate_in.sigmoid(), candidate.tanh())
        output = gate_out.sigmoid() * cell.tanh()
    return linear_per_agent(weights, "head", output.relu())
