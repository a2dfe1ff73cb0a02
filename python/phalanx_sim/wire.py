"""Reads a client's packets without trust."""

from typing import Any

import msgpack

from .errors import ProtocolError

PROTOCOL_VERSION = 1
CONNECT, DISCONNECT, EVENT, ACK, CONNECT_ERROR = range(5)
REQUESTS = ("hello", "reset", "step", "snapshot", "restore")
MAX_DEPTH = 8
MAX_VALUES = 2**20

_UNKNOWN_TYPE = "the message has a MessagePack extension or an unknown type"
_TOO_DEEP = f"the message is nested over {MAX_DEPTH} deep"
_BAD_KEY = "the message has a key that is not a string"


def _count_values(value: object, depth: int) -> int:
    if isinstance(value, msgpack.ExtType | msgpack.Timestamp):
        raise ProtocolError(_UNKNOWN_TYPE)
    if not isinstance(value, dict | list):
        return 1
    if depth >= MAX_DEPTH:
        raise ProtocolError(_TOO_DEEP)
    if isinstance(value, list):
        return 1 + sum(_count_values(entry, depth + 1) for entry in value)
    if not all(isinstance(key, str) for key in value):
        raise ProtocolError(_BAD_KEY)
    return 1 + len(value) + sum(_count_values(entry, depth + 1) for entry in value.values())


def unpack(message: bytes) -> Any:
    """msgpack itself keeps every declared length within the message, so nothing large is allocated."""
    try:
        value = msgpack.unpackb(message)
    except msgpack.ExtraData:
        raise ProtocolError("the message has bytes after its end") from None
    except msgpack.StackError:
        raise ProtocolError(_TOO_DEEP) from None
    except msgpack.FormatError:
        raise ProtocolError(_UNKNOWN_TYPE) from None
    except UnicodeDecodeError:
        raise ProtocolError("the message has a string that is not UTF-8") from None
    except (ValueError, TypeError) as error:
        raise ProtocolError(_BAD_KEY if "map key" in str(error) else "the message is cut short") from None
    if _count_values(value, 0) > MAX_VALUES:
        raise ProtocolError(f"the message has over {MAX_VALUES} values")
    return value


def as_integer(value: object) -> int | None:
    """The value if it is a whole number. Some languages write those as floats, and a bool is not one."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value if type(value) is int else None


def decode_client_packet(message: bytes) -> tuple[int, Any]:
    """The type and the data of a packet that a client may send."""
    packet = unpack(message)
    kind = as_integer(packet.get("type")) if isinstance(packet, dict) else None
    if kind is None or packet.get("nsp") != "/":
        raise ProtocolError('the message must be a map with a type, and "/" as its nsp')
    data = packet.get("data")
    if kind == DISCONNECT or (kind == CONNECT and (data is None or isinstance(data, dict))):
        return kind, data
    if kind == EVENT:
        number = as_integer(packet.get("id"))
        if number is None or not 0 <= number < 2**53:
            raise ProtocolError("the message needs a whole number as its id")
        if isinstance(data, list) and len(data) == 2 and data[0] in REQUESTS and isinstance(data[1], dict):
            return kind, data
    raise ProtocolError("the message must be a connect, or a known request with one map")


def encode_refusal(reason: str) -> bytes:
    data = {"message": f"The connection was refused: {reason}."}
    return msgpack.packb({"type": CONNECT_ERROR, "data": data, "nsp": "/"})
