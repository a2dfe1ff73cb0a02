"""Reads a sweep's exports with the tools that they are meant for, and prints what those find, as JSON."""

import contextlib
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from marl_eval.utils.data_processing_utils import create_matrices_for_rliable, data_process_pipeline
from marl_eval.utils.diagnose_data_errors import DiagnoseData
from rliable import metrics
from scipy import stats
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator


def table(path: str) -> Any:
    frame = pd.read_csv(path, float_precision="round_trip")
    return {
        "types": {name: kind.kind for name, kind in frame.dtypes.items()},
        "rows": json.loads(frame.to_json(orient="records")),
    }


def marl_eval(path: str, environment: str) -> Any:
    raw = json.loads(Path(path).read_text())
    checks = DiagnoseData(raw).check_data()[environment]
    matrices, _ = create_matrices_for_rliable(data_process_pipeline(raw, ["return"]), environment, ["return"])
    return {
        "checks": checks,
        "scores": {team: scores.tolist() for team, scores in matrices["mean_score"].items()},
    }


def tensorboard(folder: str) -> Any:
    events = EventAccumulator(folder, size_guidance={"scalars": 0}, purge_orphaned_data=False).Reload()
    return {
        tag: [[event.step, event.value] for event in events.Scalars(tag)] for tag in events.Tags()["scalars"]
    }


def statistics(first: list[list[float]], second: list[list[float]]) -> Any:
    x, y = np.array(first), np.array(second)

    def bootstrap(samples: list[Any], statistic: Any) -> list[float]:
        found = stats.bootstrap(
            samples, statistic, n_resamples=4000, method="percentile", vectorized=False, rng=0
        )
        return [statistic(*samples), *found.confidence_interval]

    def student(values: Any) -> list[float]:
        return [values.mean(), *stats.ttest_1samp(values, 0).confidence_interval()]

    def improvement(rows: Any, columns: Any) -> float:
        return float(wins[np.ix_(rows, columns)].mean())

    wins = np.array([[metrics.probability_of_improvement(a[None], b[None]) for b in y] for a in x])
    welch = stats.ttest_ind(x.min(1), y.min(1), equal_var=False)
    gap = x.min(1).mean() - y.min(1).mean()
    margin = stats.t.ppf(0.975, np.floor(welch.df)) * gap / welch.statistic
    wilson = stats.binomtest(7, 30).proportion_ci(method="wilson")
    return {
        "mean": [metrics.aggregate_mean(x), *student(x.mean(1))[1:]],
        "worstCase": student(x.min(1)),
        "interquartileMean": bootstrap([np.arange(len(x))], lambda runs: metrics.aggregate_iqm(x[runs])),
        "improvement": [
            metrics.probability_of_improvement(x, y),
            *bootstrap([np.arange(len(x)), np.arange(len(y))], improvement)[1:],
        ],
        "byCondition": bootstrap(list(x.T), lambda *columns: metrics.aggregate_iqm(np.stack(columns, 1))),
        "gap": [gap, gap - margin, gap + margin],
        "share": [7 / 30, *wilson],
    }


if __name__ == "__main__":
    readers = {reader.__name__: reader for reader in (table, marl_eval, tensorboard, statistics)}
    with contextlib.redirect_stdout(sys.stderr):
        answers = {name: readers[name](*arguments) for name, arguments in json.loads(sys.argv[1]).items()}
    print(json.dumps(answers))
