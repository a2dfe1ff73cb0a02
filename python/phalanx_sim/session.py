"""What the server keeps for one client, and how it answers that client's requests."""

import asyncio
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from struct import iter_unpack
from typing import Any

from .adapter import Params
from .batch import Share, Start
from .errors import InputError, ProtocolError, SimulatorError
from .frame import RUNNING
from .options import EnvOptions
from .snapshot import MAX_SNAPSHOT_BYTES
from .spec import Spec
from .wire import PROTOCOL_VERSION, as_integer
from .worker import Worker, WorkerLostError

Message = Mapping[str, Any]


@dataclass(frozen=True)
class Offer:
    """What a server offers every client."""

    spec: Spec
    options: EnvOptions
    max_episodes: int
    workers: Sequence[Worker]


class Session:
    def __init__(self, offer: Offer, client: int) -> None:
        self._offer = offer
        self._client = client
        self._greeted = False
        self._closed = False
        self._used: set[Worker] = set()
        self._shares: list[tuple[Worker, int, int]] = []
        self._params: list[Params] = []
        self._status = b""
        self._sequence = 0

    async def answer(self, name: str, request: Message) -> Message:
        """A failure is a reply too. Only the loss of a worker is raised."""
        try:
            if name == "hello":
                return self._hello(request)
            if not self._greeted:
                raise ProtocolError("hello must come first")
            if name in ("snapshot", "restore") and not self._offer.spec.has_snapshots:
                raise ProtocolError("this env has no snapshots")
            answers = {
                "reset": self._reset,
                "step": self._step,
                "snapshot": self._snapshot,
                "restore": self._restore,
            }
            return await answers[name](request)
        except ProtocolError as error:
            return {"error": f"The {name} was refused: {error}."}
        except (SimulatorError, InputError) as error:
            # A simulator's message may hold a file name that is not UTF-8.
            return {"error": str(error).encode(errors="replace").decode()}

    async def close(self) -> None:
        self._closed = True
        await asyncio.gather(*(worker.release(self._client) for worker in self._used))

    def _hello(self, request: Message) -> Message:
        if as_integer(request.get("protocol")) != PROTOCOL_VERSION:
            raise ProtocolError(f"this server speaks protocol {PROTOCOL_VERSION}; update the older side")
        self._greeted = True
        spec = self._offer.spec.to_wire(self._offer.options)
        reply = {"protocol": PROTOCOL_VERSION, "spec": spec, "maxEpisodes": self._offer.max_episodes}
        return reply | {"maxSnapshotBytes": MAX_SNAPSHOT_BYTES} if self._offer.spec.has_snapshots else reply

    async def _reset(self, request: Message) -> Message:
        episodes, most = request.get("episodes"), self._offer.max_episodes
        if not isinstance(episodes, list) or not 1 <= len(episodes) <= most:
            raise ProtocolError(f"episodes must be an array of 1 to {most} entries")
        return await self._begin([self._parse_start(episode) for episode in episodes], 0)

    async def _restore(self, request: Message) -> Message:
        step, most = as_integer(request.get("step")), self._offer.max_episodes
        if step is None or not 0 <= step < self._offer.spec.step_limit:
            raise ProtocolError(f"step must be a whole number below {self._offer.spec.step_limit}")
        seeds, sources, entries = (request.get(key) for key in ("seeds", "sources", "snapshots"))
        if not isinstance(seeds, bytes) or len(seeds) % 4 or not 1 <= len(seeds) // 4 <= most:
            raise ProtocolError(f"seeds must be a binary field of 1 to {most} unsigned 32-bit integers")
        if not isinstance(sources, bytes) or len(sources) != len(seeds):
            raise ProtocolError(f"sources must be a binary field of {len(seeds)} bytes")
        if not isinstance(entries, list) or not 1 <= len(entries) <= len(seeds) // 4:
            raise ProtocolError(f"snapshots must be an array of 1 to {len(seeds) // 4} entries")
        if not all(isinstance(entry, dict) and isinstance(entry.get("bytes"), bytes) for entry in entries):
            raise ProtocolError("each snapshot needs a binary field named bytes")
        params = [self._with_defaults(entry.get("params")) for entry in entries]
        starts = []
        for (seed,), (source,) in zip(iter_unpack("<I", seeds), iter_unpack("<I", sources), strict=True):
            if source >= len(entries):
                raise ProtocolError(f"each source must be below {len(entries)}")
            starts.append(Start(seed, params[source], entries[source]["bytes"]))
        return await self._begin(starts, step)

    async def _snapshot(self, request: Message) -> Message:
        if not self._status:
            raise ProtocolError("no episode is in play, so a reset must come first")
        given, count = request.get("slots"), len(self._status)
        slots = [as_integer(slot) for slot in given] if isinstance(given, list) else [None]
        known = [slot for slot in slots if slot is not None and 0 <= slot < count]
        if len(set(known)) != len(slots):
            raise ProtocolError(f"slots must be an array of different whole numbers below {count}")
        snapshots: list[bytes] = []
        room = MAX_SNAPSHOT_BYTES
        for slot in known:
            if self._status[slot] != RUNNING:
                raise ProtocolError(f"there is no running episode in slot {slot}")
            worker, first = next((worker, first) for worker, first, end in self._shares if slot < end)
            # A simulator that raises is discarded, so its episodes are void unless the call returns.
            status, self._status = self._status, b""
            snapshot = await worker.call("snapshot", self._client, slot - first)
            if snapshot is None:
                raise WorkerLostError("A worker was replaced in mid-episode.")
            self._status = status
            snapshots.append(snapshot)
            room -= len(snapshot)
            if room < 0:
                raise ProtocolError(f"the snapshots are over the limit of {MAX_SNAPSHOT_BYTES} bytes in all")
        return {"snapshots": snapshots}

    async def _begin(self, starts: Sequence[Start], step: int) -> Message:
        workers = self._offer.workers
        count = min(len(workers), len(starts))
        bounds = pairwise(len(starts) * index // count for index in range(count + 1))
        # Each client begins at another worker, or clients with few episodes would crowd the first.
        self._shares = [(workers[(self._client + i) % len(workers)], *span) for i, span in enumerate(bounds)]
        self._used.update(worker for worker, _, _ in self._shares)
        self._params = [start.params for start in starts]
        self._sequence = step
        return await self._play("reset", lambda first, end: (starts[first:end], step))

    async def _step(self, request: Message) -> Message:
        if not self._status:
            raise ProtocolError("no episode is in play, so a reset must come first")
        if as_integer(request.get("sequence")) != self._sequence + 1:
            raise ProtocolError(f"the next sequence is {self._sequence + 1}")
        actions, row = request.get("actions"), 4 * len(self._offer.spec.action_counts)
        size = row * len(self._status)
        if not isinstance(actions, bytes) or len(actions) != size:
            found = f", not {len(actions)}" if isinstance(actions, bytes) else ""
            raise ProtocolError(f"actions must be a binary field of {size} bytes{found}")
        params = self._parse_changes(request.get("changes"))
        self._params = [new or old for new, old in zip(params, self._params, strict=True)]
        self._sequence += 1
        return await self._play(
            "step", lambda first, end: (actions[first * row : end * row], params[first:end])
        )

    async def _play(self, name: str, arguments: Callable[[int, int], Sequence[object]]) -> Message:
        if self._closed:
            raise ProtocolError("the client has left")
        # A call that fails half way leaves some episodes ahead of the others, so none may go on.
        self._status = b""
        calls = (
            worker.call(name, self._client, *arguments(first, end)) for worker, first, end in self._shares
        )
        shares: list[Share] = []
        for result in await asyncio.gather(*calls, return_exceptions=True):
            if not isinstance(result, Share):
                raise result or WorkerLostError("A worker was replaced in mid-episode.")
            shares.append(result)
        fields = {key: b"".join(share.fields[key] for share in shares) for key in shares[0].fields}
        self._status = fields["status"]
        reply: dict[str, Any] = {"sequence": self._sequence, **fields}
        figures = [entry for share in shares for entry in share.figures]
        if any(figures):
            reply["figures"] = figures
        return reply

    def _parse_start(self, episode: object) -> Start:
        seed = as_integer(episode.get("seed")) if isinstance(episode, dict) else None
        if not isinstance(episode, dict) or seed is None or not 0 <= seed < 2**32:
            raise ProtocolError("each episode needs an unsigned 32-bit integer as its seed")
        return Start(seed, self._with_defaults(episode.get("params")))

    def _with_defaults(self, given: object) -> Params:
        defaults = {name: parameter.default for name, parameter in self._offer.options.parameters.items()}
        return defaults | self._parse_params(given)

    def _parse_changes(self, changes: object) -> list[Params | None]:
        """Every parameter of each running episode whose parameters change."""
        params: list[Params | None] = [None] * len(self._status)
        if changes is None:
            return params
        if not isinstance(changes, list) or len(changes) != len(params):
            raise ProtocolError(f"changes must be an array of {len(params)} entries")
        for episode, change in enumerate(changes):
            if self._status[episode] != RUNNING:
                continue
            current = self._params[episode]
            changed = {
                name: value for name, value in self._parse_params(change).items() if value != current[name]
            }
            for name in changed:
                if not self._offer.options.parameters[name].dynamic:
                    raise ProtocolError(f"the parameter {name} cannot change in mid-episode")
            params[episode] = {**current, **changed} if changed else None
        return params

    def _parse_params(self, given: object) -> dict[str, float]:
        if given is None:
            return {}
        if not isinstance(given, dict) or not all(
            type(value) in (int, float) and math.isfinite(value) for value in given.values()
        ):
            raise ProtocolError("parameters must map names to finite numbers")
        for name, value in given.items():
            parameter = self._offer.options.parameters.get(name)
            if parameter is None:
                raise ProtocolError(f'the env has no parameter "{name[:100]}"')
            if not parameter.min <= value <= parameter.max:
                raise ProtocolError(f"the parameter {name} must be from {parameter.min} to {parameter.max}")
        return {name: float(value) for name, value in given.items()}
