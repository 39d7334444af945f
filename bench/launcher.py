"""An unchanged bot that polls every five minutes, under `firmquote run --fast`."""

import subprocess
import sys
import time
from pathlib import Path

from living import MANUAL, rest_ten_orders
from servers import Firmquote
from speed import Figures

BOT = Path(__file__).parents[1] / "examples" / "alpaca_bot.py"
SKIPS = 1000


def month() -> Figures:
    """31 days, twice over, timed from the command's start to its end."""
    command = [sys.executable, "-P", "-m", "firmquote", "run", "--fast", "--seed=7"]
    command += ["--until=2027-02-04T09:30:00", "--", sys.executable, str(BOT)]
    results, seconds = set(), []
    for _ in range(2):
        start = time.perf_counter()
        run = subprocess.run(command, capture_output=True, text=True)
        seconds.append(time.perf_counter() - start)
        if run.returncode or "Orders: none" in run.stdout:
            raise SystemExit(f"the bot did not trade:\n{run.stdout}{run.stderr}")
        results.add(run.stdout)
    if len(results) > 1:
        raise SystemExit("\n".join(["two runs of one seed differ:", *results]))
    return {"a polling bot's month of paper s": max(seconds)}


def short_skip() -> Figures:
    """The server's own time, with the ends of days shared out."""
    figures: Figures = {}
    for label in ("no orders", "ten orders"):
        with Firmquote(f'extends = "paper"\n{MANUAL}', journal=False) as server:
            if label == "ten orders":
                rest_ten_orders(server)
            before = server.cpu_seconds()
            for _ in range(SKIPS):
                server.http("POST", "/clock/skip", {"seconds": 300})
            spent = server.cpu_seconds() - before
            figures[f"five minutes skipped, {label} ms"] = spent / SKIPS * 1e3
    return figures
