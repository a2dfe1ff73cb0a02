"""A moment of an episode as bytes: the simulator's own snapshot, and what the server knows besides."""

from collections.abc import Sequence
from typing import NamedTuple

import msgpack
import numpy as np
from numpy.typing import ArrayLike

from .adapter import Moment
from .errors import ContractError

MAX_SNAPSHOT_BYTES = 2**24
"""For all the snapshots in one message."""


class Snapshot(NamedTuple):
    data: bytes
    """What the simulator's `save_snapshot` gave."""
    memory: Sequence[int]
    """What its adapter remembers."""
    moment: Moment


def _bytes_of(values: ArrayLike | None) -> bytes | None:
    return None if values is None else np.asarray(values, "<f4").tobytes()


def _values_of(data: bytes | None) -> ArrayLike | None:
    return None if data is None else np.frombuffer(data, "<f4")


def pack(snapshot: Snapshot) -> bytes:
    data, memory, moment = snapshot
    observations = [_bytes_of(observation) for observation in moment.observations]
    masks = None if moment.masks is None else [_bytes_of(mask) for mask in moment.masks]
    absent = [int(agent) for agent in moment.absent]
    packed: bytes = msgpack.packb([data, list(memory), observations, _bytes_of(moment.state), masks, absent])
    return packed


def unpack(packed: bytes) -> Snapshot:
    """The bytes come from a client, so they are read as plain data and never unpickled."""
    try:
        data, memory, observations, state, masks, absent = msgpack.unpackb(packed)
        moment = Moment(
            observations=[np.frombuffer(observation, "<f4") for observation in observations],
            state=_values_of(state),
            masks=None if masks is None else [_values_of(mask) for mask in masks],
            absent=[int(agent) for agent in absent],
        )
        if isinstance(data, bytes):
            return Snapshot(data, [int(value) for value in memory], moment)
    except (ValueError, TypeError, msgpack.UnpackException):
        pass
    raise ContractError("the snapshot is not one that this server made")
