"""Positions (35=AN, AO, AP) and exercise instructions (35=AL, AM), which only FIX 4.4 has."""

from typing import Final

from exchange.clearing.activity import ASSIGNMENT, DIVIDEND, EXERCISE, EXPIRY, SETTLEMENT
from exchange.clearing.events import Cleared, Instructed
from exchange.clearing.wording import describe
from exchange.commands import Exercise
from exchange.engine import Exchange
from exchange.instruments import multiplier
from exchange.listing import Listing
from exchange.prices import format_price
from exchange.reasons import Reason, RefusalError
from gateway.application.echoes import way_back
from gateway.application.naming import Naming
from gateway.application.screening import named, screen, unsupported, unusual_in
from gateway.application.symbology import as_sent, for_version, in_full
from gateway.session.jobs import Job, ends_slice
from gateway.session.members import DROP_COPY
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.values import format_date, scaled

# PosType (703) of a change
_TYPES: Final = {EXERCISE: "EX", ASSIGNMENT: "AS", EXPIRY: "PA", SETTLEMENT: "DLV", DIVIDEND: "PA"}
_ACCOUNT_TYPES: Final = frozenset("1234678")
_EXERCISE: Final = "1"
_DECLINE: Final = "2"
_CANCEL: Final = "3"  # as a PosMaintAction
_LARGEST: Final = 10**12


class Follow:
    """What each report repeats of a request. With none, the member's settings ask for them."""

    def __init__(self, name: str, request: Message | None) -> None:
        self.header = "" if request is None else way_back(request)
        self.request_id = "" if request is None else f"710={request.get(710)}\x01"
        self.whose = _whose(name, request)
        self.naming = Naming({})


class Positions:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._directory = exchange.directory
        self._following: dict[str, Follow] = {}

    def forget(self, session: Session) -> None:
        self._following.pop(session.profile.name, None)

    def _report_id(self, session: Session) -> str:
        """Unique as the session's sequence numbers are."""
        return f"721={self._exchange.matcher.last_activity_id}-{session.next_out}\x01"

    def _day(self) -> str:
        return f"715={format_date(self._exchange.day.day)}\x01"

    def request(self, session: Session, request: Message) -> Job:
        """Raises RefusalError."""
        name, kind = session.profile.name, request.get(263)
        if session.profile.role == DROP_COPY:
            raise RefusalError(Reason.NOT_AUTHORIZED, "a drop copy session has no positions")
        screen(request, unusual_in(request))
        if request.get(724) not in ("", "0"):
            raise unsupported(724, request.get(724), "0 for positions")
        follow = Follow(name, request)
        if kind == "2":
            self.forget(session)
            self._acknowledge(session, follow, "727=0\x01728=0\x01729=0\x01")
            return
        follow.naming = Naming(request.fields)
        if follow.naming.scope():
            self._directory.check_names([follow.naming.scope()], "")
        positions = self._directory.members[name].positions
        held = [symbol for symbol, position in positions.items() if position.net()]
        listings = [self._directory.listing(symbol) for symbol in sorted(held)]
        listings = [each for each in listings if follow.naming.covers(each.instrument)]
        total = f"727={len(listings)}\x01"
        self._acknowledge(session, follow, f"{total}728={0 if listings else 2}\x01729=0\x01")
        if kind == "1":
            self._following[name] = follow
        for at, listing in enumerate(listings):
            # Read as it is sent, so that it agrees with the fills reported in between.
            symbol = listing.instrument.symbol
            position = positions.get(symbol)
            net, cash = (0, 0) if position is None else (position.net(), position.cash)
            session.send(
                "AP",
                f"{self._start(session, follow)}{total}325=N\x01"
                f"{self._about(follow)}{in_full(listing.instrument, False)}{_mark(listing)}"
                f"702=1\x01{_quantity('FIN', net)}{_amount(symbol, cash)}",
            )
            if ends_slice(at):
                yield

    def _acknowledge(self, session: Session, follow: Follow, result: str, text: str = "") -> None:
        ids = f"{follow.header}{self._report_id(session)}{follow.request_id}"
        session.send("AO", f"{ids}{result}{follow.whose}{text}")

    def _start(self, session: Session, follow: Follow) -> str:
        return f"{follow.header}{self._report_id(session)}{follow.request_id}724=0\x01"

    def _about(self, follow: Follow) -> str:
        return f"728=0\x01{self._day()}{follow.whose}"

    def tell(self, session: Session, event: Cleared, time: str) -> None:
        follow = self._following.get(event.member)
        if follow is None or not follow.naming.covers(event.instrument):
            if session.is_42 or not session.profile.position_notices:
                return
            follow = Follow(event.member, None)
        session.send(
            "AP",
            f"{self._start(session, follow)}325=Y\x01"
            f"{self._about(follow)}{in_full(event.instrument, False)}"
            f"730={format_price(event.price)}\x01731=1\x01734=0\x01"
            f"702=2\x01{_quantity('FIN', event.position)}"
            f"{_quantity(_TYPES[event.kind], event.quantity)}"
            f"{_amount(event.instrument.symbol, event.cash)}"
            f"58={event.kind}: {describe(event)}; time={time}\x01",  # 35=AP has no 60
        )

    def read(self, name: str, request: Message) -> Exercise:
        """Raises RefusalError."""
        screen(request, unusual_in(request))
        kind, action = request.get(709), request.get(712)
        if kind not in (_EXERCISE, _DECLINE):
            raise unsupported(709, kind, "1 to exercise or 2 to decline")
        if kind == _EXERCISE and action not in ("", "1"):
            raise unsupported(712, action, "1, since an exercise is final")
        if request.tags.count(704) > 1:
            raise RefusalError(Reason.UNSUPPORTED, f"give {named(704)} once")
        quantity = scaled(request.get(704), 1) if request.has(704) else None
        if quantity is not None and not 0 <= quantity <= _LARGEST:
            raise RefusalError(Reason.BAD_QUANTITY, f"{named(704)} must be whole contracts")
        symbol = Naming(request.fields).one(self._directory)
        quantity = 0 if action == _CANCEL else quantity
        return Exercise(
            name, symbol, quantity, kind == _DECLINE, request.get(710), self._repeat(name, request)
        )

    def _repeat(self, name: str, request: Message) -> str:
        """All of an answer to a 35=AL that does not depend on the outcome."""
        request_id = request.get(710)
        return (
            f"{way_back(request)}709={request.get(709)}\x01710={request_id}\x01"
            f"712={request.get(712) or 1}\x01713={request.get(713) or request_id}\x01"
            f"{self._day()}{_whose(name, request)}{for_version(as_sent(request.fields), False)}"
        )

    def confirm(self, session: Session, event: Instructed, time: str) -> None:
        if event.request.memo:  # or it came over HTTP
            self._answer(session, event.request.memo, "722=0\x01723=0\x01", event.quantity, time)

    def _answer(self, session: Session, start: str, result: str, size: int, time: str) -> None:
        session.send(
            "AM",
            f"{start}{self._report_id(session)}{result}60={time}\x01"
            f"702=1\x01{_quantity('EX', size)}{_amount('', 0)}",
        )

    def refuse(self, session: Session, request: Message, refusal: RefusalError, time: str) -> None:
        name, text = session.profile.name, f"58={refusal.text}\x01"
        if request.kind == "AL":
            result = f"722=2\x01723=1\x01{text}"
            self._answer(session, self._repeat(name, request), result, 0, time)
        else:
            code = 3 if refusal.reason is Reason.NOT_AUTHORIZED else 1
            result = f"727=0\x01728={code}\x01729=2\x01"
            self._acknowledge(session, Follow(name, request), result, text)


def _whose(name: str, request: Message | None) -> str:
    account = "" if request is None else request.get(1)
    kind = "" if request is None else request.get(581)
    return (
        f"453=1\x01448={name}\x01447=D\x01452=3\x01"
        f"1={account or name}\x01581={kind if kind in _ACCOUNT_TYPES else '1'}\x01"
    )


def _quantity(kind: str, net: int) -> str:
    return f"703={kind}\x01704={max(net, 0)}\x01705={max(-net, 0)}\x01"


def _amount(symbol: str, cash: int) -> str:
    return f"753=1\x01707=CASH\x01708={format_price(cash * multiplier(symbol))}\x01"


def _mark(listing: Listing) -> str:
    """The last sale, which unlike a quote needs nobody to have looked."""
    last, before = format_price(listing.last_price), format_price(listing.previous_close)
    return f"730={last}\x01731=2\x01734={before}\x01"
