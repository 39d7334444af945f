"""Runs the image that build-image left in a folder, as the Compose file would run it.

The image listens on every address, so the exchange and its clients each get a network
namespace, joined by one link and cut off from this machine.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import yaml  # comes with Debian's docker-compose

FOLDER = Path(sys.argv[1]).resolve()
BUILDAH = ["buildah", "--storage-driver=vfs", f"--root={FOLDER}/storage", f"--runroot={FOLDER}/run"]
EXCHANGE, CLIENT = f"fq-exchange-{os.getpid()}", f"fq-client-{os.getpid()}"
ADDRESSES = {EXCHANGE: "10.77.0.1", CLIENT: "10.77.0.2"}
PATIENCE = 60


def output(*command):
    return subprocess.check_output(command, text=True, timeout=PATIENCE).strip()


def check(passed, claim):
    if not passed:
        sys.exit(f"FAILED: {claim}")
    print(f"ok: {claim}", flush=True)


def processes_in(namespace):
    return [int(pid) for pid in output("ip", "netns", "pids", namespace).split()]


def remove(namespace):
    for pid in processes_in(namespace):
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    output("ip", "netns", "delete", namespace)


@contextlib.contextmanager
def network():
    with contextlib.ExitStack() as stack:
        for namespace in ADDRESSES:
            output("ip", "netns", "add", namespace)
            stack.callback(remove, namespace)
        output(*f"ip -n {EXCHANGE} link add eth0 type veth peer name eth0 netns {CLIENT}".split())
        for namespace, address in ADDRESSES.items():
            output("ip", "-n", namespace, "address", "add", f"{address}/24", "dev", "eth0")
            for link in ("lo", "eth0"):
                output("ip", "-n", namespace, "link", "set", link, "up")
        yield


class Container:
    def __init__(self):
        alias = f"--add-host=exchange:{ADDRESSES[EXCHANGE]}"
        self.name = output(*BUILDAH, "from", "--pull-never", alias, "firmquote")
        self.config = json.loads(output(*BUILDAH, "inspect", self.name))["Docker"]["config"]

    def command(self, namespace, words, service=None):
        variables = service["environment"] if service else {}
        options = [f"--env={name}={value}" for name, value in variables.items()]
        run = [*BUILDAH, "run", "--isolation=chroot", *options, self.name, "--", *words]
        return ["ip", "netns", "exec", namespace, *run]

    def is_healthy(self):
        command = self.command(EXCHANGE, self.config["Healthcheck"]["Test"][1:])
        return subprocess.run(command, capture_output=True, timeout=PATIENCE).returncode == 0


def server_pid():
    """Of the server itself, which is what Docker signals, rather than of buildah."""
    [pid] = [
        pid
        for pid in processes_in(EXCHANGE)
        if Path(f"/proc/{pid}/comm").read_text().strip() == "firmquote"
    ]
    return pid


def check_ports(container, services):
    published = [port for service in services.values() for port in service.get("ports", [])]
    exposed = [
        f"127.0.0.1:{port.removesuffix('/tcp')}:{port}" for port in container.config["ExposedPorts"]
    ]
    check(published == exposed, "Compose publishes the image's ports, on loopback only")


def check_clients(container, services):
    bot, subscriber = services["bot"], services["subscriber"]
    printed = output(*container.command(CLIENT, bot["entrypoint"], bot))
    check("Bought 1 SPY" in printed, f"the bot trades from another host: {printed!r}")
    tail = [*subscriber["entrypoint"], "--count=20"]
    printed = output(*container.command(CLIENT, tail, subscriber))
    check(len(printed.splitlines()) == 20 and "XYZ" in printed, "the subscriber reads the feed")


def through_broker(container):
    """What broker_bot.py makes of the exchange, from another host."""
    bot = Path(__file__).with_name("broker_bot.py").read_text()
    return output(*container.command(CLIENT, ["python", "-c", bot, "exchange", "9881"]))


def compose_services(scenario):
    """With an empty `scenario`, Compose picks its own."""
    os.environ["FIRMQUOTE_CONFIG"] = scenario
    return yaml.safe_load(output("docker-compose", "--profile=demo", "config"))["services"]


@contextlib.contextmanager
def serving(container, services):
    exchange = services["exchange"]
    scenario = exchange["environment"]["FIRMQUOTE_CONFIG"]
    serve = [*container.config["Entrypoint"], *container.config["Cmd"]]
    server = subprocess.Popen(container.command(EXCHANGE, serve, exchange))
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline and not container.is_healthy():
        time.sleep(0.2)
    check(container.is_healthy(), f"the health check passes in {scenario}")
    yield
    pid = server_pid()
    check("\nUid:\t10001\t" in Path(f"/proc/{pid}/status").read_text(), "the server is not root")
    os.kill(pid, signal.SIGTERM)
    check(server.wait(10) == 0, "SIGTERM stops it with status 0, within Docker's ten seconds")


def check_scenarios(container):
    services = compose_services("")
    scenario = services["exchange"]["environment"]["FIRMQUOTE_CONFIG"]
    check(scenario == "default", "Compose serves default unless told otherwise")
    with serving(container, services):
        check_clients(container, services)
        check(through_broker(container) == "closed", "default leaves the broker's port closed")
    with serving(container, compose_services("blank")):
        check(through_broker(container) == "closed", "blank leaves the broker's port closed")
    with serving(container, compose_services("paper")):
        printed = through_broker(container)
        check(printed.startswith("filled, holding 1 SPY"), f"paper's broker trades: {printed!r}")


def main():
    os.environ["FIRMQUOTE_TOKEN"] = "for-this-check"  # Compose hands it to every service
    services = compose_services("")
    always = [name for name, service in services.items() if "profiles" not in service]
    check(always == ["exchange"], "without a profile, Compose starts the exchange alone")
    container = Container()
    check_ports(container, services)
    entrypoint = container.config["Entrypoint"]
    version = output(*container.command(CLIENT, [*entrypoint, "--version"]))
    check(version.endswith("(compiled)"), version)
    writable = subprocess.run(container.command(CLIENT, ["test", "-w", "/data"]), timeout=PATIENCE)
    check(writable.returncode == 0, "the image's user can write to /data")
    check(not container.is_healthy(), "the health check fails with no server")
    check_scenarios(container)


if __name__ == "__main__":
    with network():
        main()
