"""A peer's side of bench/peer.ts: a line of JSON when it is ready, then one for each turn it is given."""

import json
import os
import statistics
import sys
import time
from collections.abc import Callable, Iterator

# Libraries print to standard output, so answers have a file descriptor of their own.
ANSWERS = 3


def say(value: object) -> None:
    os.write(ANSWERS, f"{json.dumps(value)}\n".encode())


def turns(report: object = None) -> Iterator[float]:
    """Yields the seconds that each turn may take."""
    say(report)
    for line in sys.stdin:
        yield float(line)


def median_seconds(call: Callable[[], object], budget: float) -> float:
    """Over as many calls as fit in the budget, and at least three."""
    times: list[float] = []
    end = time.perf_counter() + budget
    while len(times) < 3 or time.perf_counter() < end:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def time_updates(update: Callable[[], object], report: object) -> None:
    median_seconds(update, 0.5)
    for budget in turns(report):
        say(1000 * median_seconds(update, budget))
