"""Serves SustainGym's office, set up as in the DrIGM paper, in place of the built-in `hvac`.

python examples/python/sustaingym_building.py --city new-york --days 200 364
phalanx evaluate RUN --set env.url=ws://127.0.0.1:7425
"""

import argparse
import contextlib
import io
from collections.abc import Mapping
from functools import partial
from importlib.resources import files
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray
from sustaingym.envs.building import MultiAgentBuildingEnv, ParameterGenerator
from sustaingym.envs.building.utils import WEATHER

from phalanx_sim import EnvOptions, serve

ZONES = 6
WORD = 2**32
GOLDEN_RATIO = 0x9E3779B9

# SustainGym's names for each city's weather and ground. The paper's Seattle has Port Angeles's weather.
CITIES = {
    "tucson": ("Hot_Dry", "Tucson"),
    "tampa": ("Hot_Humid", "Tampa"),
    "honolulu": ("Very_Hot_Humid", "Honolulu"),
    "el-paso": ("Warm_Dry", "ElPaso"),
    "seattle": ("Cool_Marine", "Seattle"),
    "new-york": ("Mixed_Humid", "NewYork"),
}


def scramble(word: int) -> int:
    word %= WORD
    word = (word ^ word >> 16) * 0x85EBCA6B % WORD
    word = (word ^ word >> 13) * 0xC2B2AE35 % WORD
    return word ^ word >> 16


def draw_day(seed: int, first: int, last: int) -> int:
    """The day that `hvac` plays for a seed: the first draw of `new Random(seed, 'day')` in src/random.ts.

    SustainGym reads its seed as a day of the year, so nearly every raw seed would play the same day.
    """
    start = scramble(seed + GOLDEN_RATIO)
    for letter in b"day":
        start = scramble((start ^ letter) + GOLDEN_RATIO)
    draw = sum(scramble(start + index * GOLDEN_RATIO) for index in (1, 2, 4)) % WORD
    return first + draw * (last - first + 1) // WORD


class Office:
    """A PettingZoo parallel env in which each zone sees its own temperature and the shared conditions."""

    def __init__(self, parameters: Mapping[str, Any], days: tuple[int, int]) -> None:
        self._building = MultiAgentBuildingEnv(parameters)
        self._days = days
        self.possible_agents = self._building.possible_agents
        self.action_space = self._building.action_space
        self.state = self._building.state

    @property
    def agents(self) -> Any:
        return self._building.agents

    def observation_space(self, zone: int) -> spaces.Box:
        return spaces.Box(-np.inf, np.inf, (5,))

    def reset(self, seed: int, options: object = None) -> tuple[Any, ...]:
        _, infos = self._building.reset(seed=draw_day(seed, *self._days))
        return self._observe(), infos

    def step(self, actions: Mapping[int, int]) -> tuple[Any, ...]:
        _, *outcome = self._building.step(actions)
        return self._observe(), *outcome

    def _observe(self) -> dict[int, NDArray[np.float32]]:
        state = self.state()
        return {zone: np.append(state[zone], state[ZONES:]) for zone in range(ZONES)}


def main() -> None:
    parser = argparse.ArgumentParser(description="Serve SustainGym's office building.")
    parser.add_argument("--city", choices=CITIES, default="tucson")
    parser.add_argument("--days", type=int, nargs=2, default=(0, 199), metavar=("FIRST", "LAST"))
    parser.add_argument("--port", type=int, default=7425)
    parser.add_argument("--workers", type=int, default=1)
    arguments = parser.parse_args()
    first, last = arguments.days
    if not 0 <= first <= last <= 364:
        parser.error("--days must be two days from 0 to 364, in order")

    climate, ground = CITIES[arguments.city]
    # Given a climate's name in place of a path, SustainGym calls a function that pvlib no longer has.
    weather = str(files("sustaingym") / "data" / "building" / WEATHER[climate])
    # It prints a table of the zones.
    with contextlib.redirect_stdout(io.StringIO()):
        parameters = ParameterGenerator("OfficeSmall", weather, ground, is_continuous_action=False)
    options = EnvOptions(
        name="sustaingym-building",
        step_limit=parameters["episode_len"],
        # The paper adds up the six agents' copies of one reward.
        rewards="sum",
        deterministic=True,
        score=(-9000, 0),
        observation_scales=[1, 5, 5, 0.25, 0.01],
        labels={"city": arguments.city, "weather": "real", "days": f"{first}-{last}"},
    )
    serve(partial(Office, parameters, (first, last)), options, port=arguments.port, workers=arguments.workers)


if __name__ == "__main__":
    main()
