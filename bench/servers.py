"""Starts what is measured, each as a process of its own."""

import contextlib
import gzip
import json
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

ORDERMATCH = Path("/usr/share/doc/libquickfix-doc/examples/ordermatch/.libs/ordermatch.gz")
PEER_PORT = 5001
PEER_SETTINGS = f"""
[DEFAULT]
ConnectionType=acceptor
SocketAcceptPort={PEER_PORT}
SocketReuseAddress=Y
SocketNodelay=Y
FileStorePath=store
PersistMessages=N
UseDataDictionary=N
ScreenLogShowIncoming=N
ScreenLogShowOutgoing=N
ScreenLogShowEvents=N
StartTime=00:00:00
EndTime=00:00:00
[SESSION]
BeginString=FIX.4.2
SenderCompID=FIRMQUOTE
TargetCompID=LOAD
"""
ECHO = """
import asyncio, uvloop
class Echo(asyncio.Protocol):
    def connection_made(self, transport): self.transport = transport
    def data_received(self, data): self.transport.write(data)
async def main():
    server = await asyncio.get_running_loop().create_server(Echo, "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()
uvloop.run(main())
"""


class Firmquote:
    """`scenario` is TOML. The journal is on unless `journal` is false."""

    def __init__(
        self,
        scenario: str = 'extends = "blank"',
        journal: bool = True,
        python: str = sys.executable,
    ) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        self.folder = Path(self._scratch.name)
        (self.folder / "bench.toml").write_text(scenario)
        self._command = [python, "-m", "firmquote", "serve", "--config", "bench.toml"]
        self._command += [
            "--fix-port",
            "0",
            "--feed-port",
            "0",
            "--http-port",
            "0",
            "--ready-file",
            "ready",
        ]
        self._command += ["--data-dir", "data"] * journal
        self.start()

    def start(self) -> None:
        start = time.perf_counter()
        with (self.folder / "log").open("w") as log:
            self.process = subprocess.Popen(
                self._command, cwd=self.folder, stdout=subprocess.PIPE, stderr=log
            )
        assert self.process.stdout is not None
        if not self.process.stdout.readline():
            raise SystemExit((self.folder / "log").read_text())
        self.seconds_to_ready = time.perf_counter() - start
        ports = json.loads((self.folder / "ready").read_text())
        self.fix_port, self.feed_port, self.http_port = list(ports.values())[:3]
        self.broker_port = ports.get("broker_port")

    def kill(self) -> None:
        with self.process:
            self.process.kill()

    def http(self, method: str, path: str, body: Any = None) -> Any:
        with contextlib.closing(HTTPConnection("127.0.0.1", self.http_port)) as connection:
            connection.request(method, path, json.dumps(body), {"Content-Type": "application/json"})
            answer = connection.getresponse()
            if answer.status != 200:
                raise SystemExit(f"{path}: {answer.read()!r}")
            return json.load(answer)

    def symbols(self, root: str = "SPY") -> list[str]:
        return [each["symbol"] for each in self.http("GET", f"/instruments?root={root}")]

    def memory(self, field: str = "VmRSS") -> int:
        """Resident bytes; VmHWM gives the peak."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition(f"{field}:")[2].split()[0]) * 1024

    def cpu_seconds(self) -> float:
        return int(Path(f"/proc/{self.process.pid}/schedstat").read_text().split()[0]) / 1e9

    def __enter__(self) -> "Firmquote":
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        self._scratch.cleanup()


def only_loopback() -> bool:
    return [name for _, name in socket.if_nameindex()] == ["lo"]


@contextlib.contextmanager
def ordermatch() -> Iterator[int]:
    """QuickFIX's C++ example. It listens on every address, hence the check."""
    assert only_loopback()
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "ordermatch")
        program.write_bytes(gzip.decompress(ORDERMATCH.read_bytes()))
        program.chmod(0o700)
        Path(scratch, "settings").write_text(PEER_SETTINGS)
        with subprocess.Popen(
            [program, "settings"], cwd=scratch, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL
        ) as process:
            try:
                while f":{PEER_PORT:04X} 00000000:0000 0A" not in Path("/proc/net/tcp").read_text():
                    if process.poll() is not None:
                        raise SystemExit("ordermatch did not start; it needs libquickfix17")
                    time.sleep(0.01)
                yield PEER_PORT
            finally:
                process.kill()


@contextlib.contextmanager
def echo() -> Iterator[int]:
    with subprocess.Popen([sys.executable, "-c", ECHO], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        try:
            yield int(process.stdout.readline())
        finally:
            process.kill()
