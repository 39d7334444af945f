"""Opens a TCP port, or says why not."""

import socket

from firmquote.common.errors import UserError

BACKLOG = 1024


def listen(host: str, port: int, name: str) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        if host == "localhost":  # clients disagree on whether that means IPv6
            family, address = socket.AF_INET, ("127.0.0.1", port)
        listener = socket.create_server(address, family=family, backlog=BACKLOG)
    except (OSError, UnicodeError) as error:
        why = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        remedy = f"choose another --{name}-port (0 picks a free one) or --host"
        raise UserError(f"cannot listen on {host}:{port}: {why}; {remedy}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
