"""The `phalanx-sim` command."""

import argparse
import ast
import sys
from collections.abc import Sequence
from dataclasses import fields
from importlib.metadata import version
from typing import Any, NoReturn

from .errors import InputError
from .options import REWARD_JOINS, EnvOptions, Parameter
from .server import DEFAULT_PORT, serve
from .target import Target

EXAMPLES = """examples:
  phalanx-sim mpe2.simple_spread_v4 --arg max_cycles=50
  phalanx-sim lbforaging:Foraging-8x8-2p-2f-v3 --truncate-at-limit --fresh
  phalanx-sim my_simulator.py:MyEnv --workers 4
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See phalanx-sim --help.")


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not key or not equals:
        raise argparse.ArgumentTypeError(f'"{text}" must be KEY=VALUE')
    return key, value


def _argument(text: str) -> tuple[str, Any]:
    key, value = _pair(text)
    try:
        return key, ast.literal_eval(value)
    except (ValueError, SyntaxError):
        # As a string, "false" would count as true.
        return key, {"true": True, "false": False, "null": None}.get(value, value)


def _parameter(text: str) -> tuple[str, Parameter]:
    name, value = _pair(text)
    try:
        default, low, high = map(float, value.removesuffix(",dynamic").split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" must be NAME=DEFAULT,MIN,MAX[,dynamic]') from None
    return name, Parameter(default, low, high, dynamic=value.endswith(",dynamic"))


def _create_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="phalanx-sim",
        description="Serve a PettingZoo, Gymnasium or SMAC-style simulator to a Phalanx trainer.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("target", help="MODULE or FILE.py, then :FUNCTION, :CLASS or :GYMNASIUM-ID if needed")
    parser.add_argument("--version", action="version", version=version("phalanx-sim"))

    add = parser.add_argument_group("the simulator").add_argument
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("--arg", type=_argument, metavar="KEY=VALUE", help="an argument for making it", **repeated)
    add("--name", help="its name in results")
    add("--env-version", type=int, default=1, metavar="N", help="raise it when the simulator changes")
    add("--step-limit", type=int, metavar="N", help="the longest episode (default: its own limit)")
    add("--truncate-at-limit", action="store_true", help="report a terminal step at the limit as truncated")
    add("--rewards", choices=REWARD_JOINS, default="sum", help="how rewards are joined (default: sum)")
    add("--bins", type=int, metavar="N", help="cut each continuous action into N levels, bounds included")
    add("--masked", action="store_true", help="leave an agent that has left a single legal action")
    add("--fresh", action="store_true", help="make a new instance for every episode")
    add("--deterministic", action="store_true", help="declare that only the reset is random")
    add("--figure", dest="figures", metavar="KEY", help="a key of the last info to report", **repeated)
    add("--parameter", type=_parameter, metavar="NAME=DEFAULT,MIN,MAX[,dynamic]", help="a shift", **repeated)
    add("--score", type=float, nargs=2, metavar=("ZERO", "ONE"), help="the returns that score 0 and 1")
    add("--label", type=_pair, metavar="KEY=VALUE", help="what results should say about it", **repeated)

    add = parser.add_argument_group("the server").add_argument
    add("--host", default="127.0.0.1", help="any but loopback needs PHALANX_TOKEN (default: 127.0.0.1)")
    add("--port", type=int, default=DEFAULT_PORT, help=f"0 picks a free one (default: {DEFAULT_PORT})")
    add("--workers", type=int, default=1, metavar="N", help="processes that share the episodes (default: 1)")
    add("--cert", metavar="FILE", help="a PEM certificate, for wss")
    add("--key", metavar="FILE", help="its PEM key")
    add("--max-episodes", type=int, default=1024, metavar="N", help="per client, at once (default: 1024)")
    add("--max-clients", type=int, default=64, metavar="N", help="at once (default: 64)")
    return parser


def main(arguments: Sequence[str] | None = None) -> None:
    try:
        given = vars(_create_parser().parse_args(arguments))
        target = Target(given.pop("target"), dict(given.pop("arg")))
        given["version"] = given.pop("env_version")
        given["parameters"] = dict(given.pop("parameter"))
        given["labels"] = dict(given.pop("label"))
        options = {field.name: given.pop(field.name) for field in fields(EnvOptions) if field.name in given}
        serve(target, EnvOptions(**options), **given)
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
