"""What one client's largest requests cost another: the worst round trip of a bystander."""

import multiprocessing
import time
from multiprocessing.connection import Connection

from sockets import Session

_REST = 0.002  # seconds between its round trips


def _ping(port: int, pipe: Connection) -> None:
    session, worst = Session(port, "BYSTANDER"), 0.0
    session.mark = b"\x0135=0\x01"
    pipe.send(None)
    while not pipe.poll(_REST):
        frame, session.counted = session.frame("1", "112=ping"), 0
        start = time.perf_counter()
        session.sock.sendall(frame)
        while not session.counted:
            session.read()
        worst = max(worst, time.perf_counter() - start)
    session.sock.sendall(session.frame("5", "58=done"))
    session.sock.recv(65536)
    pipe.send(worst)


class Bystander:
    """Sends TestRequests for the length of a `with` block, and then has `worst_ms`.

    It is a process of its own, so that the benchmark's own work is not in its figure.
    """

    def __init__(self, fix_port: int) -> None:
        self.worst_ms = 0.0
        context = multiprocessing.get_context("spawn")
        self._pipe, self._theirs = context.Pipe()
        self._process = context.Process(target=_ping, args=(fix_port, self._theirs), daemon=True)

    def __enter__(self) -> "Bystander":
        self._process.start()
        self._theirs.close()  # so that its death ends a wait for it
        self._pipe.recv()
        return self

    def __exit__(self, *_: object) -> None:
        self._pipe.send(None)
        self.worst_ms = self._pipe.recv() * 1000
        self._process.join()
