"""Env steps a second of BenchMARL on VMAS's spread: benchmarl_training.py <a Phalanx config, as JSON>.

VMAS steps all of a round's episodes as one batch of tensors, so it is the faster of BenchMARL's two spreads.
"""

import json
import sys
import tempfile
import time
from typing import Any

import torch
from benchmarl.algorithms import MappoConfig, QmixConfig
from benchmarl.environments import VmasTask
from benchmarl.experiment import Experiment, ExperimentConfig
from benchmarl.experiment.callback import Callback
from benchmarl.models import MlpConfig
from turns import say, turns

WARM_UP_ROUNDS = 2
LEAST_ROUNDS = 2
# Kept out of the callback, which BenchMARL pickles.
BUDGETS = turns()


class Timekeeper(Callback):  # type: ignore[misc]
    """Holds the training loop between turns, which begin and end when a round has been collected."""

    def __init__(self) -> None:
        super().__init__()
        self.rounds = -WARM_UP_ROUNDS - 1
        self.start = self.budget = 0.0

    def on_batch_collected(self, batch: Any) -> None:
        self.rounds += 1
        seconds = time.perf_counter() - self.start
        if self.rounds >= LEAST_ROUNDS and seconds >= self.budget:
            say(self.rounds * batch.numel() / seconds)
            self.rounds = 0
        if self.rounds == 0:
            self.budget = next(BUDGETS, 0.0) or sys.exit()
            self.start = time.perf_counter()


def network(layers: list[int], activation: str) -> Any:
    function = {"relu": torch.nn.ReLU, "tanh": torch.nn.Tanh}[activation]
    return MlpConfig(num_cells=layers, layer_class=torch.nn.Linear, activation_class=function)


def create_experiment(config: dict[str, Any], folder: str) -> Any:
    algorithm, agents = config["algorithm"], config["team"]["network"]
    episodes, steps = config["episodesPerRound"], config["env"]["steps"]
    task = VmasTask.SIMPLE_SPREAD.get_from_yaml()
    task.config.update(max_steps=steps, n_agents=config["env"]["agents"])

    settings = ExperimentConfig.get_from_yaml()
    settings.save_folder, settings.loggers, settings.create_json = folder, [], False
    settings.evaluation, settings.render, settings.prefer_continuous_actions = False, False, False
    settings.max_n_frames, settings.max_n_iters = None, 10**6
    critic = None
    if algorithm["name"] == "mappo":
        method = MappoConfig.get_from_yaml()
        critic = network(algorithm["critic"]["layers"], agents["activation"])
        settings.on_policy_n_envs_per_worker = episodes
        settings.on_policy_collected_frames_per_batch = episodes * steps
        settings.on_policy_n_minibatch_iters = algorithm["epochs"]
        settings.on_policy_minibatch_size = episodes * steps // algorithm["minibatches"]
    else:
        method = QmixConfig.get_from_yaml()
        method.mixing_embed_dim = algorithm["qmix"]["width"]
        settings.soft_target_update = False
        settings.hard_target_update_frequency = algorithm["target"]["everyUpdates"]
        settings.off_policy_n_envs_per_worker = episodes
        settings.off_policy_collected_frames_per_batch = episodes * steps
        settings.off_policy_n_optimizer_steps = round(episodes * steps * algorithm["updates"]["count"])
        settings.off_policy_train_batch_size = algorithm["batchSize"]
        settings.off_policy_memory_size = algorithm["replay"]["steps"]
    return Experiment(
        task=task,
        algorithm_config=method,
        model_config=network(agents["layers"], agents["activation"]),
        critic_model_config=critic,
        seed=0,
        config=settings,
        callbacks=[Timekeeper()],
    )


def main() -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    with tempfile.TemporaryDirectory() as folder:
        create_experiment(json.loads(sys.argv[1]), folder).run()


if __name__ == "__main__":
    main()
