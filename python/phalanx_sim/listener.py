"""The listening socket, and the rules for where it may be."""

import errno
import ipaddress
import socket
import ssl

from .errors import InputError

KEEP_ALIVE_SECONDS = 30


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def check_certificate(cert: str | None, key: str | None) -> None:
    if cert is None and key is None:
        return
    if cert is None or key is None:
        raise InputError("wss needs both a certificate and its key. Give --cert and --key.")
    try:
        # The empty password makes an encrypted key an error, not a prompt.
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(cert, key, password="")
    except OSError as error:
        raise InputError(
            f"{cert} and {key} must be a matching certificate and key in PEM form: {error}."
        ) from None


def open_listener(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"The port cannot be {port}: it must be from 0 to 65535.")
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use. Choose another, or port 0 for a free one.") from None
        raise InputError(
            f"Cannot listen on {host}, port {port} ({error}). Check the host and the port."
        ) from None
    # Accepted connections inherit these.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    if hasattr(socket, "TCP_KEEPIDLE"):
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE, KEEP_ALIVE_SECONDS)
    return listener
