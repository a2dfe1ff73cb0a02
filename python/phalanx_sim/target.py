"""Finds the simulator that a command line names."""

import importlib
import importlib.util
import inspect
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from .errors import InputError

DEFAULT_NAMES = ("parallel_env", "make_env")


@cache
def _import_file(path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(f"phalanx_target_{path.stem}", path)
    if spec is None or spec.loader is None or not path.is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    # As when the file is run as a script, its neighbours can be imported.
    sys.path.insert(0, str(path.parent))
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _import(source: str) -> ModuleType:
    if source.endswith(".py"):
        return _import_file(Path(source).resolve())
    if not all(part.isidentifier() for part in source.split(".")):
        raise InputError(f'"{source}" is not a module or a .py file. Write a Gymnasium id as MODULE:ID.')
    if "" not in sys.path:
        sys.path.append("")
    try:
        return importlib.import_module(source)
    except ModuleNotFoundError as error:
        raise InputError(f'There is no module "{error.name}". Install it, or check the spelling.') from None


@dataclass(frozen=True)
class Target:
    """Makes simulators from `MODULE`, `MODULE:NAME` or `FILE.py:NAME`. Only workers import the module."""

    text: str
    arguments: Mapping[str, Any]

    def __call__(self) -> Any:
        source, colon, name = self.text.rpartition(":")
        if not colon or name.endswith(".py"):
            source, name = self.text, ""
        module = _import(source)
        for candidate in [name] if name else DEFAULT_NAMES:
            if hasattr(module, candidate):
                return self._make(candidate, getattr(module, candidate))
        gymnasium = sys.modules.get("gymnasium")
        if gymnasium is not None and name in gymnasium.registry:
            # The checker expects a single agent's reward.
            return gymnasium.make(name, disable_env_checker=True, **self.arguments)
        raise InputError(
            f'{source} has no "{name or " or ".join(DEFAULT_NAMES)}". '
            f"Name a function, a class or a Gymnasium id, as in {source}:NAME."
        )

    def _make(self, name: str, maker: Any) -> Any:
        if not callable(maker):
            raise InputError(f"{name} must be a function or a class that makes the simulator.")
        try:
            inspect.signature(maker).bind(**self.arguments)
        except TypeError as error:
            raise InputError(
                f"{name} cannot be called: {error}. Give its arguments as --arg KEY=VALUE."
            ) from None
        return maker(**self.arguments)
