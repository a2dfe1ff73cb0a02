"""ASGI middleware that lets only well-formed packets of admitted clients through to Socket.IO."""

import asyncio
import hashlib
import hmac
import itertools
from collections.abc import Awaitable, Callable, MutableMapping
from contextlib import suppress
from typing import Any

from .errors import ProtocolError
from .session import Offer, Session
from .wire import CONNECT, DISCONNECT, decode_client_packet, encode_refusal

Event = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Event]]
Send = Callable[[Event], Awaitable[None]]
Application = Callable[[Event, Receive, Send], Awaitable[None]]

PEER_KEY = "phalanx.peer"
HANDSHAKE_SECONDS = 10
SPARE_CONNECTIONS = 64
"""Room for peers that are still shaking hands, or being told that the server is full."""

_ENGINE_CLOSE, _ENGINE_PONG = "1", "3"


def _token_matches(token: str, offered: object) -> bool:
    """Compares digests, so that the time taken tells neither the token's length nor a right prefix."""

    def digest(text: str) -> bytes:
        return hashlib.sha256(text.encode(errors="surrogateescape")).digest()

    return isinstance(offered, str) and hmac.compare_digest(digest(token), digest(offered))


class Peer:
    """One WebSocket. It has a session once it has been admitted."""

    def __init__(self, receive: Receive, send: Send, admit: Callable[[object], Session]) -> None:
        self.session: Session | None = None
        self._receive = receive
        self._send = send
        self._admit = admit
        self._deadline = asyncio.get_running_loop().time() + HANDSHAKE_SECONDS
        self._busy = False
        self._hung_up = False

    async def receive(self) -> Event:
        try:
            async with asyncio.timeout_at(None if self.session else self._deadline):
                event = await self._receive()
            if event["type"] != "websocket.receive" or self._inspect(event):
                return event
        except TimeoutError:
            await self.hang_up(f"connect did not come within {HANDSHAKE_SECONDS} seconds")
        except ProtocolError as error:
            await self.hang_up(str(error))
        await self.hang_up()
        return {"type": "websocket.disconnect", "code": 1000}

    async def send(self, event: Event) -> None:
        if self._hung_up:
            return
        # A client that does not read holds up this send, and so stays busy with its next request.
        if event.get("bytes") is not None:
            self._busy = False
        await self._send(event)

    async def hang_up(self, refusal: str | None = None) -> None:
        if self._hung_up:
            return
        self._hung_up = True
        # The peer may have gone already.
        with suppress(OSError, RuntimeError):
            if refusal is not None:
                await self._send({"type": "websocket.send", "bytes": encode_refusal(refusal)})
            await self._send({"type": "websocket.close"})

    def _inspect(self, event: Event) -> bool:
        """Whether the client is staying."""
        if event.get("bytes") is None:
            if event.get("text") in (_ENGINE_CLOSE, _ENGINE_PONG):
                return bool(event["text"] == _ENGINE_PONG)
            raise ProtocolError("the message is text, and must be MessagePack")
        kind, data = decode_client_packet(event["bytes"])
        if (kind == CONNECT) != (self.session is None):
            raise ProtocolError("connect must come " + ("only once" if self.session else "first"))
        if kind == DISCONNECT:
            return False
        if self._busy:
            raise ProtocolError("a request must wait for the reply to the one before")
        if kind == CONNECT:
            self.session = self._admit((data or {}).get("token"))
        self._busy = True
        return True


class Gate:
    def __init__(self, application: Application, offer: Offer, token: str | None, max_clients: int) -> None:
        self._application = application
        self._offer = offer
        self._token = token
        self._max_clients = max_clients
        self._peers: set[Peer] = set()
        self._numbers = itertools.count()

    async def __call__(self, scope: Event, receive: Receive, send: Send) -> None:
        if scope["type"] != "websocket":
            await send({"type": "http.response.start", "status": 426, "headers": [(b"connection", b"close")]})
            body = b"This is a Phalanx simulator. Try: phalanx check URL\n"
            await send({"type": "http.response.body", "body": body})
            return
        # Browsers always name an origin, and this server has no pages, so every origin is foreign.
        from_page = any(name.lower() == b"origin" for name, _ in scope["headers"])
        crowded = len(self._peers) >= self._max_clients + SPARE_CONNECTIONS
        if from_page or crowded or scope["path"] != "/socket.io/":
            await send({"type": "websocket.close"})
            return
        peer = scope[PEER_KEY] = Peer(receive, send, self._admit)
        self._peers.add(peer)
        try:
            await self._application(scope, peer.receive, peer.send)
        finally:
            self._peers.remove(peer)
            if peer.session is not None:
                await peer.session.close()

    def _admit(self, token: object) -> Session:
        if self._token is not None and not _token_matches(self._token, token):
            raise ProtocolError("the token is missing or wrong; set PHALANX_TOKEN to the server's")
        if sum(peer.session is not None for peer in self._peers) >= self._max_clients:
            raise ProtocolError(
                f"the server is full with {self._max_clients} clients; stop one or raise its limit"
            )
        return Session(self._offer, next(self._numbers))
