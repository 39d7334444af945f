"""Runs the benchmarks and prints medians and ratios. Linux only: it reads /proc."""

import argparse
import gc
import json
import os
import resource
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import accounts
import engines
import footprint
import launcher
import living
import neighbours
import neighbours_http
import real_day
import recordings
import speed
import spreads
from servers import ORDERMATCH, only_loopback

BENCHMARKS: list[Callable[[], speed.Figures]] = [
    *(speed.mix, speed.peer, speed.interpreted, speed.round_trips, speed.floor),
    *(speed.offered, speed.depth),
    *(speed.breadth, speed.quotes, speed.crowd, engines.engine, engines.liquibook),
    *(footprint.blank, footprint.default, footprint.listing, footprint.resting),
    *(footprint.restart, footprint.endurance, living.skip, living.paper, living.million),
    *(spreads.two_legs, spreads.resting_spreads),
    accounts.margin,
    *(launcher.month, launcher.short_skip),
    recordings.recording,
    real_day.real_day,
    *neighbours.BENCHMARKS,
    *(neighbours_http.http_clock, neighbours_http.http_orders, neighbours_http.http_series),
]
ONCE = (
    "resting",
    "restart",
    "endurance",
    "million",
    "month",
    "mass_cancel",
    "big_chain",
    "recording",
)  # long, and they hardly vary
RATIOS = [
    ("10,000 resting spreads messages/s", "0 resting spreads messages/s"),
    ("firmquote messages/s", "ordermatch messages/s"),
    ("polling p50 µs", "ordermatch p50 µs"),
    ("polling p99 µs", "ordermatch p99 µs"),
    ("100,000 resting messages/s", "1,000 resting messages/s"),
    ("100,000 series, 300 traded messages/s", "300 series messages/s"),
    ("100,000 series, all traded messages/s", "300 series messages/s"),
    ("50 FIX, 20 feed messages/s", "1 FIX, 1 feed messages/s"),
    ("9,000 member names messages/s", "1 member name messages/s"),
    ("engine alone commands/s", "liquibook commands/s"),
]
ISOLATED = [
    "unshare",
    "--map-root-user",
    "--net",
    "sh",
    "-c",
    'ip link set lo up && exec "$@"',
    "-",
]


def why_not(name: str) -> str:
    if name in ("peer", "round_trips") and not ORDERMATCH.exists():
        return "install Debian's libquickfix-doc and libquickfix17"
    if name in ("peer", "round_trips") and not only_loopback():
        return "it listens on every address, and no network namespace could be made"
    if name == "month" and not (find_spec("alpaca") and find_spec("time_machine")):
        return "pip install alpaca-py time-machine"
    if name == "month" and not only_loopback():
        return "it runs a broker's SDK, and no network namespace could be made"
    if name == "liquibook" and find_spec("liquibook") is None:
        return "pip install liquibook"
    if name == "interpreted" and "INTERPRETED_PYTHON" not in os.environ:
        return "set INTERPRETED_PYTHON to the python of an interpreted install"
    return ""


def isolate() -> None:
    """Starts this program again in a network namespace of its own, where that is possible."""
    try:
        if not only_loopback() and subprocess.run([*ISOLATED, "true"]).returncode == 0:
            os.execvp(ISOLATED[0], [*ISOLATED, sys.executable, *sys.argv])
    except FileNotFoundError:
        pass


def main() -> None:
    known = {benchmark.__name__: benchmark for benchmark in BENCHMARKS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=" ".join(known))
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--json", type=Path, help="also write the medians here")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(known):
        parser.error(f"no benchmark {unknown.pop()}; use {' '.join(known)}")
    isolate()
    gc.set_threshold(10_000_000)  # a collection here would pass for a pause of the server
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    subprocess.run([sys.executable, "-P", "-m", "firmquote", "--version"], check=True)
    medians: speed.Figures = {}
    for name in arguments.names or known:
        if why := why_not(name):
            print(f"{name}: skipped; {why}")
            continue
        runs = defaultdict(list)
        for _ in range(1 if name in ONCE else arguments.runs):
            for label, value in known[name]().items():
                runs[label].append(value)
        for label, values in runs.items():
            medians[label] = median(values)
            spread = f"({figure(min(values))} to {figure(max(values))})" * (len(values) > 1)
            print(f"{label:<46}{figure(medians[label]):>10}  {spread}", flush=True)
    for ours, theirs in RATIOS:
        if ours in medians and theirs in medians:
            print(f"{medians[ours] / medians[theirs]:6.2f} x  {ours} against {theirs}")
    if arguments.json:
        arguments.json.write_text(json.dumps(medians, indent=1))


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 20 else f"{value:.2f}"


if __name__ == "__main__":
    main()
