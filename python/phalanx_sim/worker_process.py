"""The program of a worker. It reads pickled calls from the server that started it, and from nobody else."""

import importlib
import logging
import os
import pickle
import signal
import struct
import sys
import threading
import time
from contextlib import suppress
from typing import Any, BinaryIO

from .batch import Batch
from .errors import InputError, SimulatorError, describe
from .instance import EnvFactory, Instance
from .options import EnvOptions
from .spec import probe

LENGTH = struct.Struct("<Q")


def encode(value: object) -> bytes:
    payload = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    return LENGTH.pack(len(payload)) + payload


class Host:
    """The batches of every client of one worker."""

    def __init__(self, make_env: EnvFactory, options: EnvOptions) -> None:
        self._make_env = make_env
        self._options = options
        self._batches: dict[int, Batch] = {}
        probed = Instance(make_env, options)
        self.spec = probe(probed, options)
        self._spare = [probed]
        if options.fresh:
            self._spare.pop().close()

    def call(self, name: str, client: int, *arguments: Any) -> object:
        """Gives None for a step of episodes that an earlier process was playing."""
        if name == "reset":
            if client not in self._batches:
                self._batches[client] = Batch(self._make_instance, self.spec, self._options)
            return self._batches[client].reset(*arguments)
        if client not in self._batches:
            return None
        if name == "step":
            return self._batches[client].step(*arguments)
        if name == "snapshot":
            return self._batches[client].snapshot(*arguments)
        self._batches.pop(client).close()
        return None

    def close(self) -> None:
        for batch in self._batches.values():
            batch.close()
        for instance in self._spare:
            instance.close()

    def _make_instance(self) -> Instance:
        return self._spare.pop() if self._spare else Instance(self._make_env, self._options)


def _read(source: BinaryIO) -> Any:
    header = source.read(LENGTH.size)
    return pickle.loads(source.read(*LENGTH.unpack(header))) if header else None


def _load(modules: list[str], recipe: bytes) -> Host | InputError:
    try:
        for module in modules:
            # The script may have imported it only to register envs with Gymnasium.
            with suppress(ImportError):
                importlib.import_module(module)
        return Host(*pickle.loads(recipe))
    except InputError as error:
        return error
    except Exception as error:
        logging.getLogger("phalanx_sim").exception("The simulator failed to start.")
        return InputError(f"The simulator failed to start: {describe(error)}")


def _leave_with(parent: int) -> None:
    """A killed server cannot stop us, and a hung simulator never sees the pipe close."""
    while os.getppid() == parent:
        time.sleep(1)
    time.sleep(5)
    os._exit(1)


def main() -> None:
    # Ctrl-C reaches the whole process group. The server decides when its workers end.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with, args=(os.getppid(),), daemon=True).start()
    # The pipes move aside, so that a simulator which prints or reads cannot corrupt them.
    calls, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr

    def send(value: object) -> None:
        replies.write(encode(value))
        replies.flush()

    sys.path[:], modules, recipe = _read(calls)
    host = _load(modules, recipe)
    if isinstance(host, InputError):
        send(host)
        return
    with suppress(BrokenPipeError):
        send(host.spec)
        while call := _read(calls):
            try:
                send(host.call(*call))
            except SimulatorError as error:
                send(error)
    host.close()
