"""What is listed: SecurityList (35=x, y) and SecurityDefinition (35=c, d)."""

from typing import Final

from exchange.directory import Directory
from exchange.instruments import Instrument, Series
from exchange.prices import format_price
from exchange.reasons import RefusalError
from gateway.application.symbology import in_full, named_series
from gateway.session.session import Session
from gateway.wire.message import Message

_PER_MESSAGE: Final = 100


class Securities:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._responses = 0

    def _ids(self, request: Message) -> str:
        self._responses += 1
        return f"320={request.get(320)}\x01322={self._responses}\x01"

    def _matching(self, request: Message) -> list[Instrument]:
        """Series, unless 167=CS asks for stocks."""
        directory, stocks = self._directory, request.get(167) == "CS"
        scope = named_series(request.fields) or request.get(311)
        found = directory.in_scope(scope) if scope and scope != "[N/A]" else directory.everything()
        return [listing.instrument for listing in found if listing.is_stock == stocks]

    def send_list(self, session: Session, request: Message) -> None:
        try:
            found = self._matching(request)
        except RefusalError:
            session.send("y", f"{self._ids(request)}560=2\x01")  # no instruments found
            return
        for start in range(0, max(len(found), 1), _PER_MESSAGE):
            part = found[start : start + _PER_MESSAGE]
            last = "Y" if start + _PER_MESSAGE >= len(found) else "N"
            entries = "".join(in_full(series, False) for series in part)
            counts = f"393={len(found)}\x01893={last}\x01146={len(part)}\x01"
            session.send("y", f"{self._ids(request)}560=0\x01{counts}{entries}")

    def send_definitions(self, session: Session, request: Message) -> None:
        """4.2 lists many series in one message; 4.4 has 35=y for that, and defines each alone."""
        try:
            found = self._matching(request)
        except RefusalError as refusal:
            total = "393=0\x01" if session.is_42 else ""
            session.send("d", f"{self._ids(request)}323=6\x01{total}58={refusal.text}\x01")
            return
        total = f"393={len(found)}\x01" if session.is_42 else ""
        if session.is_42 and request.get(321) == "3":
            for start in range(0, max(len(found), 1), _PER_MESSAGE):
                part = found[start : start + _PER_MESSAGE]
                entries = f"146={len(part)}\x01{''.join(_related(series) for series in part)}"
                session.send("d", f"{self._ids(request)}323=4\x01{total}{entries}")
            return
        for series in found:
            named = in_full(series, session.is_42)
            session.send("d", f"{self._ids(request)}323=1\x01{total}{named}")


def _related(series: Instrument) -> str:
    if not isinstance(series, Series):
        return f"311={series.symbol}\x01310=CS\x01"
    day = series.expiry.isoformat().replace("-", "")
    return (
        f"311={series.symbol}\x01310=OPT\x01313={day[:6]}\x01314={day[6:]}\x01"
        f"315={int(series.call)}\x01316={format_price(series.strike)}\x01"
    )
