"""A recorded day as the market: how soon it is ready, and a skip from open to close."""

import os
import tempfile
import time
import zipfile
from pathlib import Path

from servers import Firmquote
from speed import Figures

FIRST_MINUTE, MINUTES = 570, 210  # a half day


def _made_up_day(folder: Path) -> Path:
    """As large as LEAN's GOOG day: 2,192 series, and about 276,000 bars."""
    path = folder / "20151224_quote_american.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for number in range(2192):
            right, strike = ("call", "put")[number % 2], 200 + number // 2
            worth = max(748 - strike if right == "call" else strike - 748, 0) + 5
            rows = []
            for minute in range(MINUTES):
                if (minute + number) % 5 < 3:
                    bid = worth * 10_000 + (minute * 7 + number) % 11 * 1000
                    sides = [*[bid] * 4, 10, *[bid + 4000] * 4, 10]
                    rows.append(",".join(map(str, [(FIRST_MINUTE + minute) * 60_000, *sides])))
            name = f"20151224_goog_minute_quote_american_{right}_{strike * 10_000}_20151231.csv"
            archive.writestr(name, "\n".join(rows))
    return path


def real_day() -> Figures:
    """GOOG_DAY may name LEAN's own files of that day, separated as in PATH."""
    with tempfile.TemporaryDirectory() as scratch:
        given = os.environ.get("GOOG_DAY")
        files = given.split(os.pathsep) if given else [_made_up_day(Path(scratch))]
        names = [str(Path(each).resolve()) for each in files]
        scenario = f'extends = "default"\nclock.mode = "manual"\nhistory.files = {names}'
        with Firmquote(scenario) as server:
            for strike in range(725, 775, 5):
                terms = {"side": "buy", "quantity": 1, "price": "0.05"}
                server.http("POST", "/orders", {"symbol": f"GOOG151231C00{strike}000", **terms})
            start = time.perf_counter()
            server.http("POST", "/clock/skip", {"to": "2015-12-24T13:00:00"})
            return {
                "recorded day ready s": server.seconds_to_ready,
                "recorded day, open to close skipped s": time.perf_counter() - start,
            }
