"""What release 0.1.0 offered. Anything may be added to the package, and nothing here may go or move."""

import inspect
import re
from collections.abc import Callable
from typing import Any

import pytest

import phalanx_sim
from phalanx_sim.cli import main

SIGNATURES = {
    "serve": "make_env options host port workers cert key max_episodes max_clients",
    "Parameter": "default min max dynamic description",
    "EnvOptions": "name version step_limit truncate_at_limit rewards bins masked fresh deterministic "
    "figures parameters score observation_scales labels",
}
FLAGS = (
    "version arg name env-version step-limit truncate-at-limit rewards bins masked fresh deterministic "
    "figure parameter score label host port workers cert key max-episodes max-clients"
)


def test_names_are_exported() -> None:
    assert {*SIGNATURES, "InputError"} <= set(phalanx_sim.__all__)
    assert issubclass(phalanx_sim.InputError, Exception)


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_order_and_new_ones_are_optional(name: str) -> None:
    offered: Callable[..., Any] = getattr(phalanx_sim, name)
    found = list(inspect.signature(offered).parameters.values())
    released = SIGNATURES[name].split()
    assert [each.name for each in found[: len(released)]] == released
    required = [each.name for each in found if each.default is inspect.Parameter.empty]
    assert required == {"serve": ["make_env"], "Parameter": ["default", "min", "max"]}.get(name, [])


def test_flags_are_taken(capsys: pytest.CaptureFixture[str]) -> None:
    with pytest.raises(SystemExit):
        main(["--help"])
    assert set(FLAGS.split()) <= set(re.findall(r"--([a-z-]+)", capsys.readouterr().out))
