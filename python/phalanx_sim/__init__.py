"""Serve a PettingZoo, Gymnasium or SMAC-style simulator to a Phalanx trainer."""

from .errors import InputError
from .options import EnvOptions, Parameter
from .server import serve

__all__ = ["EnvOptions", "InputError", "Parameter", "serve"]
