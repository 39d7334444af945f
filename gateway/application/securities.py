"""What is listed: SecurityList (35=x, y) and SecurityDefinition (35=c, d)."""

from typing import Final

from exchange.directory import Directory
from exchange.instruments import Instrument, Series
from exchange.listing import Listing
from exchange.prices import format_price
from exchange.reasons import Reason, RefusalError
from gateway.application.destination import venue_beside, venue_of_query
from gateway.application.echoes import way_back
from gateway.application.naming import STOCK, Naming
from gateway.application.screening import screen, unsupported, unusual_in
from gateway.application.symbology import in_full
from gateway.session.jobs import Job
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.values import format_date

_PER_MESSAGE: Final = 100


class Securities:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._responses = 0

    def _ids(self, request: Message) -> str:
        self._responses += 1
        return f"{way_back(request)}320={request.get(320)}\x01322={self._responses}\x01"

    def _find(self, request: Message, found: list[Listing]) -> Job:
        """Series, unless the type or the venue asks for stocks. Raises RefusalError for none."""
        screen(request, unusual_in(request))
        if request.get(321) == "2":
            raise unsupported(321, "2", "3 to list series, with 167=CS for stocks")
        directory, naming = self._directory, Naming(request.fields)
        name = venue_of_query(directory, request)
        name = venue_beside(directory, name, request, request.get(207), naming.symbol)
        stocks = directory.venue(name).trades_stocks if name else naming.kind == STOCK
        return naming.find(directory, found, stocks)

    def send_list(self, session: Session, request: Message) -> Job:
        found: list[Listing] = []
        try:
            yield from self._find(request, found)
        except RefusalError as refusal:
            if refusal.reason is not Reason.UNKNOWN_SERIES:
                raise  # for a 35=j, since a 35=y has no Text to name the cause
            session.send("y", f"{self._ids(request)}560=2\x01")  # no instruments found
            return
        for start in range(0, len(found), _PER_MESSAGE):
            part = found[start : start + _PER_MESSAGE]
            last = "Y" if start + _PER_MESSAGE >= len(found) else "N"
            entries = "".join([in_full(each.instrument, False) for each in part])
            counts = f"393={len(found)}\x01893={last}\x01146={len(part)}\x01"
            session.send("y", f"{self._ids(request)}560=0\x01{counts}{entries}")
            yield

    def send_definitions(self, session: Session, request: Message) -> Job:
        """4.2 lists many series in one message; 4.4 has 35=y for that, and defines each alone."""
        found: list[Listing] = []
        try:
            yield from self._find(request, found)
        except RefusalError as refusal:
            total = "393=0\x01" if session.is_42 else ""
            code = 6 if refusal.reason is Reason.UNKNOWN_SERIES else 5
            session.send("d", f"{self._ids(request)}323={code}\x01{total}58={refusal.text}\x01")
            return
        total = f"393={len(found)}\x01" if session.is_42 else ""
        if session.is_42 and request.get(321) == "3":
            for start in range(0, len(found), _PER_MESSAGE):
                part = found[start : start + _PER_MESSAGE]
                related = "".join([_related(each.instrument) for each in part])
                entries = f"146={len(part)}\x01{related}"
                session.send("d", f"{self._ids(request)}323=4\x01{total}{entries}")
                yield
            return
        for listing in found:
            named = in_full(listing.instrument, session.is_42)
            session.send("d", f"{self._ids(request)}323=1\x01{total}{named}")
            yield


def _related(series: Instrument) -> str:
    if not isinstance(series, Series):
        return f"311={series.symbol}\x01310=CS\x01"
    day = format_date(series.expiry)
    return (
        f"311={series.symbol}\x01310=OPT\x01313={day[:6]}\x01314={day[6:]}\x01"
        f"315={int(series.call)}\x01316={format_price(series.strike)}\x01"
    )
