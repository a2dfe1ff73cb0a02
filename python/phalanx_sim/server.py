import asyncio
import logging
import os
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import socketio
import uvicorn

from .errors import InputError
from .gate import PEER_KEY, Application, Gate, Peer
from .instance import EnvFactory
from .listener import check_certificate, is_loopback, open_listener
from .options import EnvOptions
from .session import Message, Offer
from .worker import GRACE_SECONDS, Worker, WorkerLostError, pack_setup

logger = logging.getLogger("phalanx_sim")

DEFAULT_PORT = 7425
PING_TIMEOUT_SECONDS = 24 * 3600
"""A long update stalls the trainer's heartbeat, so TCP keep-alive finds dead clients instead."""


def _create_application(max_request_bytes: int) -> Application:
    server = socketio.AsyncServer(
        async_mode="asgi",
        serializer="msgpack",
        transports=["websocket"],
        max_http_buffer_size=max_request_bytes,
        ping_timeout=PING_TIMEOUT_SECONDS,
        monitor_clients=False,
    )

    async def answer(name: str, sid: str, request: Message) -> Message:
        environ = server.get_environ(sid)
        if environ is None:
            return {"error": "The client has left."}
        peer: Peer = environ["asgi.scope"][PEER_KEY]
        assert peer.session is not None
        try:
            return await peer.session.answer(name, request)
        except WorkerLostError as error:
            # To the client this is a server that died: it connects anew and plays the episodes again.
            logger.warning("%s Its episodes are lost.", error)
            await peer.hang_up()
            return {"error": str(error)}

    server.on("*", answer)
    application: Application = socketio.ASGIApp(server)
    return application


@asynccontextmanager
async def _open_offer(
    make_env: EnvFactory, options: EnvOptions, worker_count: int, max_episodes: int
) -> AsyncIterator[Offer]:
    setup = pack_setup(make_env, options)
    workers = [Worker(setup) for _ in range(worker_count)]
    try:
        # One goes first, so that a simulator that cannot start says so once.
        spec = await workers[0].start()
        for other in await asyncio.gather(*(worker.start() for worker in workers[1:])):
            if other != spec:
                raise InputError("Two instances of the simulator differ in size. Make them all alike.")
        if spec.episodes_per_reply() < 1:
            raise InputError(f"One step of {spec.name} is over 256 MiB. Make it observe less.")
        yield Offer(spec, options, min(max_episodes, spec.episodes_per_reply()), workers)
    finally:
        await asyncio.gather(*(worker.stop() for worker in workers))


def serve(
    make_env: EnvFactory,
    options: EnvOptions | None = None,
    *,
    host: str = "127.0.0.1",
    port: int = DEFAULT_PORT,
    workers: int = 1,
    cert: str | None = None,
    key: str | None = None,
    max_episodes: int = 1024,
    max_clients: int = 64,
) -> None:
    """Serves the simulators that `make_env` makes until Ctrl-C, and prints the URL once it is ready.

    `make_env` runs in each of `workers` processes, once for every episode in play at one time.
    `cert` and `key` are PEM files, for wss. A host other than loopback needs the variable PHALANX_TOKEN.
    """
    for name, value in (("workers", workers), ("max_episodes", max_episodes), ("max_clients", max_clients)):
        if not 1 <= value <= 65536:
            raise InputError(f"{name} cannot be {value}: it must be from 1 to 65536.")
    token = os.environ.get("PHALANX_TOKEN") or None
    if token is None and not is_loopback(host):
        raise InputError(
            f"Listening on {host} lets other machines in, so it needs a token. "
            "Set PHALANX_TOKEN on both sides."
        )
    check_certificate(cert, key)

    async def run(listener: socket.socket) -> None:
        async with _open_offer(make_env, options or EnvOptions(), workers, max_episodes) as offer:
            max_request_bytes = offer.spec.max_request_bytes(offer.options, offer.max_episodes)
            config = uvicorn.Config(
                Gate(_create_application(max_request_bytes), offer, token, max_clients),
                ws="websockets-sansio",
                ws_max_size=max_request_bytes,
                ws_per_message_deflate=False,
                ws_ping_interval=None,
                ssl_certfile=cert,
                ssl_keyfile=key,
                lifespan="off",
                proxy_headers=False,
                log_config=None,
                log_level="error",
                timeout_graceful_shutdown=2 * GRACE_SECONDS,
            )
            address = f"[{host}]" if ":" in host else host
            print(
                f"listening on {'wss' if cert else 'ws'}://{address}:{listener.getsockname()[1]}", flush=True
            )
            await uvicorn.Server(config).serve([listener])

    with open_listener(host, port) as listener, suppress(KeyboardInterrupt):
        asyncio.run(run(listener))
