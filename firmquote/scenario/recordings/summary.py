"""What `firmquote check` says of a recording."""

from collections.abc import Iterator

from firmquote.common import new_york
from firmquote.scenario.recordings.recording import Recording

_SHOWN = 10


def summary(recording: Recording) -> Iterator[str]:
    found = recording.findings
    files = ", ".join(f"{_count(count, 'file')} of {name}" for name, count in found.formats.items())
    yield f"{_count(found.rows, 'row')} in {files}"
    yield f"{len(recording.series)} series of {_some(list(recording.roots))}"
    yield f"stock prices of {_some(recording.stocks)}"
    first, last = (f"{new_york.to_datetime(it):%Y-%m-%d %H:%M:%S}" for it in recording.span)
    yield f"{first} to {last} New York, {_count(len(recording.days), 'trading day')}"
    for verb, tallies in (("skipped", found.skipped), ("kept", found.kept)):
        for cause, tally in sorted(tallies.items()):
            yield f"{verb} {_count(tally.rows, 'row')}: {cause} (first at {tally.first})"
    if not found.skipped:
        yield "skipped no rows"
    for file in found.left_out[:_SHOWN]:
        yield f"left out {file}"
    if len(found.left_out) > _SHOWN:
        yield f"left out {_count(len(found.left_out) - _SHOWN, 'more file')}"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else ""
    return ", ".join(names[:_SHOWN]) + more or "none"
