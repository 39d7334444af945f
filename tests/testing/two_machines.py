"""Runs inside a namespace: cables two more to it, and runs pytest on a remote worker in each."""

import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

CANNOT = 77
WORKER = """
ip link set lo up && echo made && read cabled &&
ip address add $1/24 dev far && ip link set far up &&
exec "$0" -u -m execnet.script.socketserver $1:8888
"""


def start_machine(stack, number):
    address, near = f"10.9.{number}.2", f"near{number}"
    command = ["unshare", "--net", "sh", "-c", WORKER, sys.executable, address]
    pipe = subprocess.PIPE
    machine = stack.enter_context(subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True))
    stack.callback(machine.kill)
    machine.stdout.readline()
    cable = f"""
        link add {near} type veth peer name far netns {machine.pid}
        address add 10.9.{number}.1/24 dev {near}
        link set {near} up
    """
    if subprocess.run(["ip", "-batch", "-"], input=cable, text=True).returncode:
        sys.exit(CANNOT)
    print(file=machine.stdin, flush=True)
    next(line for line in machine.stdout if "Entering Accept loop" in line)
    with Path("machines").open("a") as file:
        print(Path(f"/proc/{machine.pid}/ns/net").readlink(), file=file)
    return f"--tx=socket={address}:8888//chdir={Path.cwd()}"


if __name__ == "__main__":
    with ExitStack() as stack:
        workers = [start_machine(stack, number) for number in (1, 2)]
        pytest = [sys.executable, "-m", "pytest", "-p", "xdist.plugin", "--dist=load"]
        sys.exit(subprocess.run([*pytest, *workers, *sys.argv[1:]]).returncode)
