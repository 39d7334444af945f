"""What a recording decides in a scenario: its stocks, classes, calendar and start."""

from datetime import datetime, time
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from exchange.prices import CENT, DOLLAR
from exchange.timers import NEVER
from firmquote.common import new_york
from firmquote.scenario import Scenario
from firmquote.scenario.history import History
from firmquote.scenario.listings import split_symbol
from firmquote.scenario.mistakes import Tree, value_at
from firmquote.scenario.recordings.recording import Recording, open_recording

_FINEST_FIRST = ["penny", "penny-pilot", "ordinary"]


def recording_in(tree: Tree) -> Recording | None:
    try:
        settings = History.model_validate(tree.get("history", {}))
    except ValidationError:
        return None  # the scenario's own check names the key
    return open_recording(settings.files, settings) if settings.files else None


def recording_of(scenario: Scenario) -> Recording:
    """Read once, so that a reset does not depend on the files."""
    if scenario._recording is None:
        scenario._recording = open_recording(scenario.history.files, scenario.history)
    recording: Recording = scenario._recording
    return recording


def with_recording(tree: Tree, own: Tree, recording: Recording) -> Tree:
    """`own` is what the user wrote. Of the shipped stocks and classes, nothing is kept."""
    options = {
        root: _class(root, _table(own, "options", root), recording) for root in recording.roots
    }
    stocks: Tree = {}
    for symbol in dict.fromkeys([*(rule["stock"] for rule in options.values()), *recording.stocks]):
        roots = [root for root, rule in options.items() if rule["stock"] == symbol]
        price = _first_price(symbol, recording) or _middle_strike(roots, recording)
        stocks[symbol] = {"price": Decimal(max(price // CENT, 1) * CENT) / DOLLAR}
        stocks[symbol] |= _table(own, "stocks", symbol)
    clock = _table(tree, "clock") | {"calendar": "new-york", "start": _start(recording)}
    return tree | {
        "stocks": stocks,
        "options": options,
        "clock": clock | _table(own, "clock"),
        "traders": _table(tree, "traders"),
    }


def remarks(scenario: Scenario) -> list[str]:
    """What a user should know of the market that the recording makes."""
    if not scenario.history.files:
        return []
    recording, found = recording_of(scenario), []
    start = scenario.clock.start
    if start is None or new_york.to_nanoseconds(start) - 999 > recording.span[1]:
        last = new_york.to_datetime(recording.span[1])
        found.append(f"the market starts after the last record, of {last:%Y-%m-%d %H:%M:%S}")
    listed = set(recording.series)
    puts = [each for each in recording.series if each[-9] == "P"]
    paired = {put[:-15] for put in puts if f"{put[:-9]}C{put[-8:]}" in listed}
    for symbol, stock in scenario.stocks.items():
        if symbol in recording.stocks:
            continue
        if any(scenario.options[r].stock == symbol for r in paired if r in scenario.options):
            how = "so its price is derived from put-call parity"
        else:
            how = f"nor a call and put of one strike for parity, so it stands at {stock.price:.2f}"
            how += f"; add its prices, or set stocks.{symbol}.price"
        found.append(f"the recording has no prices for {symbol}, {how}")
    return found


def _table(tree: Tree, *place: str) -> dict[str, Any]:
    found = value_at(tree, place)
    return found if isinstance(found, dict) else {}


def _class(root: str, own: Tree, recording: Recording) -> Tree:
    """The user may make its ticks finer, for a recording too short to show them."""
    ticks = recording.ticks(root)
    needed = (
        0 if ticks.large < 5 * CENT else 2 - (ticks.small < 5 * CENT or ticks.large < 10 * CENT)
    )
    kind = own.get("ticks")
    if kind is None or kind in _FINEST_FIRST[needed:]:
        kind = _FINEST_FIRST[needed]
    found = {"stock": recording.roots[root], "ticks": kind, "months": 0}
    found["style"] = "european" if root in recording.european else "american"
    return found | {key: own[key] for key in ("stock", "style") if isinstance(own.get(key), str)}


def _first_price(symbol: str, recording: Recording) -> int:
    trade = next(recording.trades(symbol, 0, NEVER), None)
    if trade is not None:
        return trade.open
    quotes = recording.quotes(symbol, 0, NEVER)
    return next((q.bid or q.offer for q in quotes if q.bid or q.offer), 0)


def _middle_strike(roots: list[str], recording: Recording) -> int:
    strikes = sorted(split_symbol(each)[1][2] for each in recording.series if each[:-15] in roots)
    return strikes[len(strikes) // 2] if strikes else 0


def _start(recording: Recording) -> datetime:
    """The first record is known by then, though a datetime has no nanoseconds."""
    first = new_york.to_datetime(recording.span[0] + 999)
    return (
        first.replace(hour=9, minute=30, second=0, microsecond=0)
        if first.time() < time(7, 30)
        else first
    )
