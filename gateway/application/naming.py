"""What a message's fields say about the instrument: one of them, or a filter over many."""

import re
from typing import Final

from exchange.directory import Directory
from exchange.instruments import Instrument, Series, is_osi_strike, osi_symbol, root_of, unpadded
from exchange.listing import Listing
from exchange.prices import DOLLAR
from exchange.reasons import Reason, RefusalError
from gateway.application.field_table import NAMING, ROW_OF, VENUE
from gateway.application.screening import disagreement, named, refused, repeated, unsupported
from gateway.session.jobs import Job, ends_slice
from gateway.wire.message import Message
from gateway.wire.values import parse_date, scaled

OPTION: Final = "OPT"
STOCK: Final = "CS"
EXCHANGE_SYMBOL: Final = "8"  # as a SecurityIDSource
_OPTION_IN_WORDS: Final = re.compile(r"[0-9] +(call|put)\b|\b(call|put) +[$0-9]", re.IGNORECASE)
_NO_SYMBOL: Final = ("", "[N/A]", "N/A", "*")
_HINT: Final = "name a series by its OSI symbol, or by root, 200+205 or 541, 201 or 461, and 202"
_OF_INSTRUMENT: Final = frozenset(
    [55] + [tag for tag, row in ROW_OF["V"].items() if row.treatment in (NAMING, VENUE)]
)
# A CFI code's fourth letter, where an option is on futures, debt, currencies and the like.
_NOT_ON_STOCK: Final = "CDFNOTW"


class Naming:
    """Raises RefusalError if the fields disagree. A part that they leave open is empty."""

    def __init__(self, fields: dict[int, str]) -> None:
        self.symbol = _symbol(fields)
        self.underlying = _underlying(fields)
        self.kind = self.right = self.month = self.day = ""
        self.strike = 0
        self._fields = fields
        self._kind_from = 0
        self._read_type(fields.get(167, ""), fields.get(461, ""))
        self._read_terms(fields)
        if root_of(self.symbol):
            self._check_against_symbol()
        elif self.right and self.month and self.day and self.strike and self.scope():
            self.symbol = self._spelled(self.scope().rstrip())
        if 231 in fields:
            sizes = (0, 100) if self.kind == OPTION else (0, 1, 100)
            if scaled(fields[231], 1) not in sizes:
                raise unsupported(231, fields[231], "100, the shares in every contract")

    def _say(self, kind: str, tag: int) -> None:
        if not self.kind:
            self.kind, self._kind_from = kind, tag
        elif kind != self.kind:
            raise self._disagreement(self._kind_from, tag)

    def _disagreement(self, tag: int, other: int) -> RefusalError:
        said = self.symbol if other == 55 else self._fields[other]
        words = f"{named(other)} {said[:24]}"
        return disagreement(tag, self._fields[tag], words, Reason.UNKNOWN_SERIES)

    def _read_type(self, kind: str, code: str) -> None:
        if kind in (OPTION, STOCK):
            self._say(kind, 167)
        elif kind not in ("", "NONE", "?"):
            raise unsupported(167, kind, "OPT for an option or CS for a stock; legs go in 35=AB")
        padded = code.ljust(4, "X")
        if padded[:2] in ("OC", "OP", "OX") and padded[3] not in _NOT_ON_STOCK:
            self._say(OPTION, 461)
            self.right = padded[1].strip("X")
        elif padded[:2] in ("ES", "EU", "EX", "CE"):
            self._say(STOCK, 461)
        elif padded.strip("X"):
            raise unsupported(461, code, "OCXXXS for a call, OPXXXS for a put or ESXXXX for stock")

    def _read_terms(self, fields: dict[int, str]) -> None:
        if 201 in fields:
            self._say(OPTION, 201)
            right = "C" if fields[201] == "1" else "P"
            if self.right not in ("", right):
                raise self._disagreement(201, 461)
            self.right = right
        self.strike = scaled(fields.get(202, "0"), DOLLAR)
        if self.strike:
            self._say(OPTION, 202)
            if not is_osi_strike(self.strike):
                text = f"no series has strike {fields[202][:20]}"
                raise RefusalError(Reason.UNKNOWN_SERIES, text)
        first = 0
        for tag in (541, 200, 205):
            if tag in fields:
                self._say(OPTION, tag)
                text, first = fields[tag], first or tag
                month, day = ("", text.lstrip("0").zfill(2)) if tag == 205 else (text[:6], text[6:])
                if _differ(month, self.month) or _differ(day, self.day):
                    raise self._disagreement(tag, first)
                self.month, self.day = month or self.month, day or self.day

    def _check_against_symbol(self) -> None:
        self._say(OPTION, 55)
        symbol = self.symbol
        self.month, self.day = self.month or f"20{symbol[-15:-11]}", self.day or symbol[-11:-9]
        self.right = self.right or symbol[-9]
        self.strike = self.strike or scaled(f"{symbol[-8:-3]}.{symbol[-3:]}", DOLLAR)
        spelled = self._spelled(root_of(symbol))
        if spelled != symbol:
            others = ", ".join(
                [named(tag) for tag in (461, 200, 205, 541, 201, 202) if tag in self._fields]
            )
            text = f"Symbol (55) is {symbol}, but with {others} the other fields describe {spelled}"
            raise RefusalError(Reason.UNKNOWN_SERIES, text)

    def _spelled(self, root: str) -> str:
        expiry = parse_date(self.month + self.day)
        if expiry is None or not 2000 <= expiry.year <= 2099:
            text = f"no series expires on {self.month}{self.day[:20]}; {_HINT}"
            raise RefusalError(Reason.UNKNOWN_SERIES, text)
        return osi_symbol(root, expiry, self.right == "C", self.strike)

    def scope(self) -> str:
        """The series, root or stock that holds all that the fields cover; nothing for all."""
        return self.symbol or self.underlying

    def is_more_than_scope(self) -> bool:
        return bool(self.kind or (self.symbol and self.underlying))

    def one(self, directory: Directory) -> str:
        """The symbol for an order or quote, which must leave nothing open."""
        if self.kind == OPTION and not root_of(self.symbol):
            said = f"{named(self._kind_from)} says an option"
            text = f"{said}, but the series is not fully named; {_HINT}"
            raise RefusalError(Reason.UNKNOWN_SERIES, text)
        check_underlying(directory, self.symbol, self.underlying)
        return self.symbol

    def covers(self, instrument: Instrument) -> bool:
        names = ("", instrument.symbol, instrument.root, instrument.underlying)
        if self.symbol not in names or self.underlying not in names:
            return False
        if not isinstance(instrument, Series):
            return self.kind != OPTION
        symbol = instrument.symbol
        return (
            self.kind != STOCK
            and self.right in ("", symbol[-9])
            and self.month in ("", f"20{symbol[-15:-11]}")
            and self.day in ("", symbol[-11:-9])
            and self.strike in (0, instrument.strike)
        )

    def find(self, directory: Directory, found: list[Listing], stocks: bool | None = None) -> Job:
        """Adds what the fields cover: stocks, series, or with None both."""
        scope = self.scope()
        for at, each in enumerate(directory.in_scope(scope) if scope else directory.everything()):
            if (stocks is None or stocks == each.is_stock) and self.covers(each.instrument):
                found.append(each)
            if ends_slice(at):
                yield
        if not found:
            raise nothing_listed()

    def find_watched(self, directory: Directory, found: list[Listing]) -> Job:
        """For market data and status, where a stock's name alone means only the stock."""
        if not self.scope():
            raise RefusalError(Reason.UNKNOWN_SERIES, "name a series or a root in Symbol (55)")
        stock = None if self.kind else directory.stocks.get(self.symbol)
        if stock is None:
            yield from self.find(directory, found)
        elif self.covers(stock.instrument):
            found.append(stock)
        else:
            raise nothing_listed()


def nothing_listed() -> RefusalError:
    text = "nothing listed matches all the fields; 167=CS asks for stocks and 167=OPT for series"
    return RefusalError(Reason.UNKNOWN_SERIES, text)


def check_underlying(directory: Directory, symbol: str, underlying: str) -> None:
    """4.2 demands a 311 in every quote set, so one that names nothing listed is let pass."""
    if underlying and (underlying in directory.stocks or underlying in directory.roots):
        listing = directory.listings.get(symbol) or directory.stocks.get(symbol)
        if listing is not None:
            instrument = listing.instrument
            if underlying != instrument.underlying and underlying != instrument.root:
                raise disagreement(311, underlying, f"Symbol (55) {symbol}", Reason.UNKNOWN_SERIES)


def _differ(one: str, other: str) -> bool:
    return bool(one and other and one != other)


def _symbol(fields: dict[int, str]) -> str:
    """Tag 55, or the series of that root which an ID or a description spells."""
    sent = fields.get(55, "")
    symbol = "" if sent in _NO_SYMBOL else unpadded(sent)
    for tag in (48, 455, 107):
        other = unpadded(fields.get(tag, ""))
        if root_of(other) or (tag == 48 and other and fields.get(22) == EXCHANGE_SYMBOL):
            if symbol not in ("", other, root_of(other)):
                words = f"Symbol (55) {symbol[:24]}"
                raise disagreement(tag, other, words, Reason.UNKNOWN_SERIES)
            symbol = other
    spelled = root_of(symbol) or 202 in fields
    if not spelled and _OPTION_IN_WORDS.search(fields.get(107, "")):
        raise refused(107, fields[107], "it is not read, so name the series by its OSI symbol")
    if not symbol:
        for tag in (48, 455, 106, 107):
            if tag in fields:
                raise refused(tag, fields[tag], "give the symbol in 55, or in 48 with 22=8")
    return symbol


def _underlying(fields: dict[int, str]) -> str:
    symbol, other = fields.get(311, ""), fields.get(309, "")
    symbol = "" if symbol in _NO_SYMBOL else unpadded(symbol)
    if other and fields.get(305) == EXCHANGE_SYMBOL:
        if _differ(symbol, other):
            words = f"UnderlyingSymbol (311) {symbol[:24]}"
            raise disagreement(309, other, words, Reason.UNKNOWN_SERIES)
        return other
    if other and not symbol and not fields.get(55):
        raise refused(309, other, "give the stock in UnderlyingSymbol (311)")
    return symbol


def instruments_in(message: Message) -> list[dict[int, str]]:
    """The entries of a group of instruments. What stands before the first holds for them all."""
    first = 55 if message.has(55) else 48 if message.has(48) else 311 if message.has(311) else 167
    common: dict[int, str] = {}
    entries: list[dict[int, str]] = []
    for at, tag in enumerate(message.tags):
        if tag == first:
            entries.append({})
        if tag in _OF_INSTRUMENT:
            fields = entries[-1] if entries else common
            if tag in fields and tag != 455:
                raise repeated(tag)
            fields[tag] = message.values[at]
    return [common | fields for fields in entries] or [common]
