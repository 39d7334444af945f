"""Reading a generated recording. `python bench/recordings.py ROWS` runs it alone."""

import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random

from speed import Figures

ROWS = 10_000_000
SERIES = 2000
OPEN = 1_799_073_000 * 10**9  # 2027-01-04 09:30 in New York
HEADER = "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,sequence_number"
# In a process of its own, so that the peak of memory is the reader's.
READ = """
import resource, sys, time
from firmquote.scenario.recordings.recording import open_recording
start = time.perf_counter()
rows = open_recording([sys.argv[1]]).findings.rows
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(rows / (time.perf_counter() - start), peak / (2**20 if sys.platform == "darwin" else 2**10))
"""


def write(path: Path, rows: int) -> None:
    """A day in Polygon's columns, in order of time, each row with a stamp of its own."""
    draw, step = Random(1).getrandbits, 23_400 * 10**9 // rows
    symbols = [f"O:SPY270115{'CP'[at % 2]}{(100 + at // 2) * 1000:08d}" for at in range(SERIES)]
    with path.open("w") as file:
        print(f"{HEADER},sip_timestamp", file=file)
        for row in range(rows):
            at = draw(20) % SERIES
            bid = 5 + at * 3 + draw(5)
            offer = f"323,{(bid + 1 + draw(3)) / 100},{1 + draw(8)}"
            file.write(f"{symbols[at]},{offer},302,{bid / 100},{1 + draw(8)},")
            file.write(f"{row},{OPEN + row * step}\n")


def read(rows: int) -> tuple[float, float]:
    """Rows a second, and the peak in MB."""
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, "quotes.csv"), rows)
        # -P, or a checkout in the working folder would stand in for the compiled install.
        said = subprocess.check_output([sys.executable, "-P", "-c", READ, path], text=True)
    rate, peak = map(float, said.split())
    return rate, peak


def recording(rows: int = ROWS) -> Figures:
    """The target is 200,000 rows a second, and the same memory for a tenth of the rows."""
    (_, small), (rate, large) = read(rows // 10), read(rows)
    return {
        "recording rows/s": rate,
        "recording MB": large,
        "a tenth of the recording MB": small,
    }


if __name__ == "__main__":
    for name, figure in recording(*map(int, sys.argv[1:])).items():
        print(f"{name}: {figure:,.0f}")
