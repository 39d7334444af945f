from datetime import datetime

from firmquote.common.new_york import to_nanoseconds
from firmquote.scenario.history import History
from firmquote.scenario.recordings.recording import open_recording

CALL, PUT = "SPY270115C00500000", "SPY270115P00500000"
END = 2**62


def at(clock, day="2027-01-04"):
    return to_nanoseconds(datetime.fromisoformat(f"{day}T{clock}"))


def read(folder, content, name="quotes", **settings):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return open_recording([path], History(**settings))


def quotes(recording, symbol=CALL):
    return [tuple(quote) for quote in recording.quotes(symbol, 0, END)]


def counts(tallies):
    return {cause: tally.rows for cause, tally in tallies.items()}
