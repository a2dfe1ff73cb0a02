"""The example skirmish, which takes its server down with it after a set number of steps."""

import itertools
import os
import runpy
import signal
from collections.abc import Sequence
from pathlib import Path
from typing import Any

SKIRMISH = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "python" / "skirmish.py"))["Skirmish"]
steps = itertools.count(1)


def make_env(life: int) -> Any:
    """`life` counts the steps of all episodes together. With 0, the server lives on."""
    env = SKIRMISH()
    play = env.step

    def step(actions: Sequence[int]) -> Any:
        if next(steps) == life:
            # A worker's parent is the server that started it.
            os.kill(os.getppid(), signal.SIGKILL)
            os._exit(1)
        return play(actions)

    env.step = step
    return env
