"""One update that Phalanx has done, as bench/case-file.ts wrote it, for a peer to repeat."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from safetensors import safe_open

Array = NDArray[Any]

# Adam and RMSprop divide by a gradient's own size, which magnifies the rounding in the smallest gradients.
TOLERANCES = {"loss": 1e-4, "gradients": 1e-3, "step": 2e-2}

# For each part that is trained, the start of the names under which its optimiser keeps running averages.
AVERAGES = {"agents": "optimiser/0.", "mixer": "optimiser/1.", "critic/network": "critic/optimiser/0."}


def distance(found: Array, expected: Array) -> float:
    return float(np.linalg.norm(found - expected) / np.linalg.norm(expected))


class Case:
    def __init__(self, path: str) -> None:
        with safe_open(path, "numpy") as file:
            self.arrays: dict[str, Array] = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
            content = json.loads(file.metadata()["content"])
        self.kind: str = content["kind"]
        self.settings: dict[str, Any] = content["settings"]
        self.loss: float = content["loss"]

    def under(self, prefix: str) -> dict[str, Array]:
        return {name.removeprefix(prefix): x for name, x in self.arrays.items() if name.startswith(prefix)}

    def weights(self, *parts: str) -> dict[str, Array]:
        """Matrices are [input, output], after an axis for the agent where each has its own."""
        arrays = {name: x for part in parts for name, x in self.under(f"before/{part}/").items()}
        return {name: x[0] if len(x) == 1 else x for name, x in arrays.items()}

    def batch(self) -> dict[str, Array]:
        """The batch in the layout that suits a peer. None of this is timed."""
        batch = self.under("batch/")
        inputs, lengths = batch.pop("inputs"), batch["lengths"]
        batch["choices"] = batch["choices"].astype(np.int64)
        if self.kind == "mappo":
            parts = self.settings["minibatches"]
            # [minibatch, time, episode, ...]
            stepwise = {**batch, "inputs": inputs[0]}
            del stepwise["lengths"]
            return {name: np.stack([x[:, i::parts] for i in range(parts)]) for name, x in stepwise.items()}

        # Only real steps reach the mixer.
        real = np.arange(lengths.max())[:, None] < lengths
        batch["real"] = np.flatnonzero(real)
        batch["states"], batch["next_states"] = batch["states"][:-1][real], batch["states"][1:][real]
        batch["rewards"], batch["continues"] = batch["rewards"][real], batch["continues"][real]
        if self.kind == "gru":
            return {**batch, "inputs": inputs[0], "legal": batch["legal"].astype(bool)}

        # The previous action is one-hot, so it is looked up. [now or next, agent, age, transition, ...]
        windows = inputs.transpose(1, 3, 0, 2, 4)
        actions = self.weights("agents")["head.bias"].shape[1]
        batch["observations"] = np.ascontiguousarray(windows[..., :-actions])
        batch["previous"] = np.ascontiguousarray(windows[..., -actions:].argmax(-1))
        batch["choices"] = np.ascontiguousarray(batch["choices"][0].T)
        return batch

    def compare(
        self, loss: float, weights: Mapping[str, Array], averages: Mapping[str, Array]
    ) -> dict[str, float]:
        """Raises unless a peer's first update matches ours.

        Gradients are compared array by array, through what the optimiser keeps of them: Adam's running mean,
        or RMSprop's running square.
        """
        average = "mean" if self.settings["optimiser"]["name"] == "adam" else "square"
        gradients, steps, expected_steps = [], [], []
        for key, before in self.under("before/").items():
            if not (match := re.fullmatch(f"({'|'.join(AVERAGES)})/(.*)", key)):
                continue
            part, name = match.groups()
            kept = self.arrays[f"after/{AVERAGES[part]}{name}.{average}"]
            gradients.append(distance(averages[name].ravel(), kept.ravel()))
            steps.append(weights[name].ravel() - before.ravel())
            expected_steps.append((self.arrays[f"after/{key}"] - before).ravel())
        differences = {
            "loss": abs(loss / self.loss - 1),
            "gradients": float(np.max(gradients)),
            "step": distance(np.concatenate(steps), np.concatenate(expected_steps)),
        }
        if not all(differences[name] <= tolerance for name, tolerance in TOLERANCES.items()):
            raise SystemExit(f"The peer and Phalanx do not compute the same update: {differences}")
        return differences
