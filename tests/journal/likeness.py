"""Compares two object graphs attribute by attribute, so that a snapshot can leave nothing out."""

from collections import deque
from datetime import date
from enum import Enum

from exchange.arrival import Arrival
from exchange.book import Books, BookSide
from exchange.clearing.account import Account
from exchange.clearing.accounts import Accounts
from exchange.clearing.marks import Marks
from exchange.matcher import Matcher
from exchange.orders import Member, Order, PastIds
from exchange.retention import Retention
from exchange.spreads.book import LegOrder, SpreadOrder
from exchange.spreads.registry import Spreads
from exchange.spreads.terms import Leg, Spread
from exchange.timers import Timer, Timers
from exchange.used_ids import Fingerprints

PLAIN = (int, str, bytes, float, Enum, date, type(None))
# Only their order matters, which `running` gives; what is filled on demand; a subscriber's notes.
SKIPPED = {
    Timer: {"ticket"},
    Member: {"live", "meter"},
    PastIds: {"_index", "_indexed", "_meter"},
    Retention: {"_ranked", "_changed", "_finished", "_ids", "_activities"},
    Account: {"moves", "ceiling", "ceiling_revision", "_moved", "_holdings", "_unsummed"}
    | {"_flow", "_need", "_requirement", "_revision", "_counted"},
    Accounts: {"moved", "_revision"},
    Marks: {"_read", "revision", "revisions"},
    Matcher: {"trade_index"},
    BookSide: {"moves"},
    Spreads: {"_spare"},
}
NAMES = {}
UNORDERED = {BookSide: "shown_pegs"}


def attributes(thing):
    """By `dir`, which unlike `vars` also sees those of a compiled class."""
    if isinstance(thing, Timers):
        return {"running": thing.running()}
    if isinstance(thing, Arrival | Books):
        return {}  # empty between calls, or scratch space
    if isinstance(thing, Fingerprints):
        return {"slots": list(thing.slots), "count": thing.count}
    if isinstance(thing, Order) and thing.open + thing.away == 0:  # all that can still be asked
        names = "id terms member book side is_quote quantity filled notional ended ranked shown"
        names += {SpreadOrder: " leg_notionals", LegOrder: " whole units turn"}.get(type(thing), "")
        return {name: getattr(thing, name) for name in names.split()}
    skipped = {name for kind, names in SKIPPED.items() if isinstance(thing, kind) for name in names}
    if isinstance(thing, Timer) and not thing.ticket:
        skipped.add("due")
    if type(thing) not in NAMES:
        own = [name for name in dir(thing) if not name.startswith("__")]
        NAMES[type(thing)] = [name for name in own if not callable(getattr(thing, name))]
    found = {name: getattr(thing, name) for name in NAMES[type(thing)] if name not in skipped}
    if isinstance(thing, Member):
        found["quote_sides"] = list(thing.quote_sides)
    for name in UNORDERED.get(type(thing), "").split():
        found[name] = dict(sorted(found[name].items()))
    return found


def assert_alike(one, other):
    seen, queue, kept = {}, deque([(one, other, "exchange")]), []
    while queue:
        one, other, path = queue.popleft()
        assert type(one) is type(other), path
        if isinstance(one, (*PLAIN, set)):
            assert one == other, path
        elif isinstance(one, Leg | Spread):  # never changed, so sharing makes no difference
            queue.append((attributes(one), attributes(other), path))
        elif isinstance(one, dict):
            assert list(one) == list(other), path
            queue.extend((one[key], other[key], f"{path}.{key}") for key in one)
        elif isinstance(one, list | tuple | deque):
            assert len(one) == len(other), path
            queue.extend((a, b, f"{path}[]") for a, b in zip(one, other, strict=True))
        elif id(one) in seen:
            assert seen[id(one)] is other, f"{path} is shared in one and not in the other"
        else:
            seen[id(one)] = other
            kept.append(one)
            queue.append((attributes(one), attributes(other), path))
