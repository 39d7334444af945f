"""The NBBO over FIX market data (35=V and W). No I/O."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Final

from firmquote.client.fix.codec import Fields, Received, fields
from firmquote.client.fix.records import Nbbo

SNAPSHOT: Final = 0
SUBSCRIBE: Final = 1
STOP: Final = 2


def request(request_id: str, kind: int, symbols: Iterable[str]) -> Fields:
    """Each update is a whole top of book, so that a lost one spoils none after it."""
    named = [(55, str(symbol)) for symbol in symbols]
    head = [(262, request_id), (263, kind), (264, 1), (265, 0), (267, 2), (269, 0), (269, 1)]
    return fields([*head, (146, len(named)), *named])


def read_nbbo(snapshot: Received) -> Nbbo:
    sides: dict[str, tuple[Decimal | None, int]] = {"0": (None, 0), "1": (None, 0)}
    for entry in snapshot.entries(269):
        sides[entry[269]] = Decimal(entry[270]), int(entry[271])
    return Nbbo(snapshot[55].replace(" ", ""), *sides["0"], *sides["1"])
