"""A process that runs simulators, as the server sees it. A crash or a hang there leaves the server up."""

import asyncio
import logging
import os
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from .errors import InputError, SimulatorError, describe
from .instance import EnvFactory
from .options import EnvOptions
from .spec import Spec
from .worker_process import LENGTH, encode

logger = logging.getLogger("phalanx_sim")

GRACE_SECONDS = 5
"""How long a worker may go on with work that nobody is waiting for."""

_PROGRAM = "import sys; sys.path.append(sys.argv.pop()); import phalanx_sim.worker_process as w; w.main()"


class WorkerLostError(Exception):
    """The process died, and the episodes in it."""


def pack_setup(make_env: EnvFactory, options: EnvOptions) -> bytes:
    """All that a new process needs to make simulators as this one would."""
    if not callable(make_env):
        raise InputError(
            "Give a function that makes the simulator, not the simulator: each episode needs one."
        )
    try:
        recipe = cloudpickle.dumps((make_env, options))
    except Exception as error:
        raise InputError(
            f"The function that makes the simulator cannot be sent to a worker ({describe(error)}). "
            "Open files and connections inside it."
        ) from error
    script = vars(sys.modules["__main__"]).values()
    modules = [value.__name__ for value in script if isinstance(value, ModuleType)]
    return encode((sys.path, modules, recipe))


class Worker:
    """Takes calls one at a time, in order. It starts a new process for the call after one has died."""

    def __init__(self, setup: bytes) -> None:
        self._setup = setup
        self._spec: Spec | None = None
        self._process: Process | None = None
        self._turn = asyncio.Lock()
        self._serving: int | None = None

    async def start(self) -> Spec:
        environment = {name: value for name, value in os.environ.items() if name != "PHALANX_TOKEN"}
        home = str(Path(__file__).parent.parent)
        self._process = await asyncio.create_subprocess_exec(
            sys.executable, "-P", "-c", _PROGRAM, home, stdin=PIPE, stdout=PIPE, env=environment, limit=2**22
        )
        try:
            spec: Spec | InputError = await self._exchange(self._setup)
        except WorkerLostError:
            raise InputError(
                "The simulator ended its process as it started. Try making it by itself."
            ) from None
        if isinstance(spec, Spec) and self._spec in (None, spec):
            self._spec = spec
            return spec
        await self.stop()
        raise spec if isinstance(spec, InputError) else InputError("The simulator's sizes have changed.")

    async def call(self, name: str, client: int, *arguments: object) -> Any:
        async with self._turn:
            if self._process is None:
                if name != "reset":
                    return None
                await self.start()
            self._serving = client
            try:
                result = await self._exchange(encode((name, client, *arguments)))
            finally:
                self._serving = None
        if isinstance(result, SimulatorError):
            raise result
        return result

    async def release(self, client: int) -> None:
        """Frees a departed client's episodes. If one of them hangs, that takes the whole process."""
        released = asyncio.ensure_future(self.call("release", client))
        while not (await asyncio.wait([released], timeout=GRACE_SECONDS))[0]:
            if self._serving == client and self._process is not None:
                logger.warning(
                    "A simulator is still busy for a client that has left, so its worker is ended."
                )
                with suppress(ProcessLookupError):
                    self._process.kill()
        with suppress(WorkerLostError):
            await released

    async def stop(self) -> None:
        process, self._process = self._process, None
        if process is None or process.stdin is None:
            return
        process.stdin.close()
        with suppress(TimeoutError):
            await asyncio.wait_for(process.wait(), GRACE_SECONDS)
        if process.returncode is None:
            process.kill()
            await process.wait()

    async def _exchange(self, message: bytes) -> Any:
        process = self._process
        assert process is not None
        assert process.stdin is not None
        assert process.stdout is not None
        process.stdin.write(message)
        try:
            (length,) = LENGTH.unpack(await process.stdout.readexactly(LENGTH.size))
            return pickle.loads(await process.stdout.readexactly(length))
        except asyncio.IncompleteReadError:
            await self.stop()
            raise WorkerLostError(f"A worker ended with code {process.returncode}.") from None
