"""Situations about one member's position. Each opens that position if the member has none."""

from decimal import Decimal
from functools import partial
from typing import Final

from exchange.clearing.moves import held_by
from exchange.commands import Pin
from exchange.listing import Listing
from exchange.prices import BUY, CENT, DOLLAR, SELL, format_price
from exchange.reasons import Reason
from exchange.venues import Venue
from firmquote.scenario.actions import OrderRequest, SituationRequest, StockPrice
from firmquote.simulation.control.controls import Controls, RejectedError
from firmquote.simulation.control.stage import Stage, obstacle

MEMBER: Final = "BOT"


class Predicament:
    """`candidates` are the series that the request allows, the likeliest first."""

    def __init__(
        self, controls: Controls, request: SituationRequest, candidates: list[Listing], venue: Venue
    ) -> None:
        self._controls = controls
        self._name = request.member or MEMBER
        self._quantity = request.quantity
        self._candidates = candidates
        self._venue = venue
        self.done: list[str] = []
        self.ends: int | None = None

    def assign_short_leg(self) -> Listing:
        clearing = self._controls.market.exchange.clearing
        able = [each for each in self._candidates if clearing.rules.delivers(each.series())]
        if not able:
            clearing.deliverable(self._candidates[0].instrument.symbol)  # which says why not
        shorts = [each for each in able if self._held(each) < 0]
        short = next((each for each in shorts if self._has_long_leg(each)), None)
        if short is None:
            short = (shorts or able)[0]
            self._open_spread(short)
        symbol, size = short.instrument.symbol, -self._held(short)
        self._controls.assign(self._name, symbol, size)
        self.done.append(f"{self._name} was assigned {size} {symbol}, and keeps the long leg")
        return short

    def pin_strike(self) -> Listing:
        controls = self._controls
        shorts = [each for each in self._candidates if self._held(each) < 0]
        short = (shorts or self._candidates)[0]
        series = short.series()
        controls.check_movable(series.underlying)
        if series.strike % CENT:
            text = f"no stock closes between cents, as the strike of {series.symbol} is"
            raise RejectedError(Reason.UNSUPPORTED, text)
        if not shorts:
            self._trade(short, SELL, (self._quantity or 2) + self._held(short))
        _move_to_strike(controls, short)
        if series.symbol not in controls.market.exchange.clearing.pins:
            _plan_pin(controls, short)
        controls.market.submit(Pin(self._name, series.symbol))
        self.ends = controls.crowd.desk.values.last_moment(series)
        strike = format_price(series.strike)
        self.done.append(f"{series.underlying} is at {strike}, and will close there at expiry")
        if controls.market.exchange.clearing.rules.delivers(series):
            self.done.append(f"half of {self._name}'s {series.symbol} will then be assigned")
        return short

    def _held(self, listing: Listing) -> int:
        member = self._controls.directory.members.get(self._name)
        return 0 if member is None else held_by(member, listing)

    def _kin(self, short: Listing) -> list[Listing]:
        """The series that could be the other leg."""
        series = short.series()
        return [
            each
            for each in self._controls.directory.roots[series.root]
            if each.series().call == series.call and each.series().expiry >= series.expiry
        ]

    def _has_long_leg(self, short: Listing) -> bool:
        return any(self._held(each) > 0 for each in self._kin(short))

    def _open_spread(self, short: Listing) -> None:
        """A credit vertical, long leg first so that the short is never uncovered."""
        series = short.series()
        outward = 1 if series.call else -1
        wings = {
            outward * (each.series().strike - series.strike): each
            for each in self._kin(short)
            if each.series().expiry == series.expiry and self._held(each) >= 0
        }
        width = min((each for each in wings if each > 0), default=None)
        if width is None:
            text = f"no strike is listed beyond {series.symbol} for a long leg; name another"
            raise RejectedError(Reason.UNSUPPORTED, text)
        held = self._held(short)
        size = -held if held < 0 else self._quantity or 1
        self._check_ready(short)
        self._trade(wings[width], BUY, size)
        if held >= 0:
            self._trade(short, SELL, size + held)

    def _check_ready(self, listing: Listing) -> None:
        if why := obstacle(listing, False):
            raise RejectedError(Reason.NOT_OPEN, why)

    def _trade(self, listing: Listing, side: int, size: int) -> None:
        self._check_ready(listing)
        stage = Stage(self._controls, listing, self._venue, side)
        stage.clear()
        stage.quote(self._venue, -1, 0, size=size)
        request = OrderRequest(
            member=self._name,
            symbol=stage.symbol,
            side="buy" if side == BUY else "sell",
            quantity=size,
            price=Decimal(stage.price(0)) / DOLLAR,
            venue=self._venue.name,
            time_in_force="ioc",
        )
        wish = f"{stage.wish(size, stage.price(0))} in {stage.symbol}"
        try:
            filled = self._controls.place(request).filled
        finally:
            stage.clear()
        self.done.append(f"{self._name} was given an order {wish}, and {filled} filled")
        if filled < size:
            text = f"other members' orders stood in the way. What was done: {'; '.join(self.done)}"
            raise RejectedError(Reason.UNSUPPORTED, text)


def resume_pins(controls: Controls) -> None:
    for symbol in controls.market.exchange.clearing.pins:
        _plan_pin(controls, controls.directory.listings[symbol])


def _plan_pin(controls: Controls, listing: Listing) -> None:
    """The stock's closing price is that of the moment before."""
    close = controls.crowd.desk.values.last_moment(listing.series())
    if controls.market.now < close - 1:
        controls.market.schedule(close - 1, partial(_close_on_strike, controls, listing))


def _move_to_strike(controls: Controls, listing: Listing) -> None:
    series = listing.series()
    controls.move_stock(series.underlying, StockPrice(price=Decimal(series.strike) / DOLLAR))


def _close_on_strike(controls: Controls, listing: Listing) -> None:
    """At the money nothing is exercised by exception, yet some holders ask for it."""
    clearing, series = controls.market.exchange.clearing, listing.series()
    name = clearing.pins[series.symbol]
    _move_to_strike(controls, listing)
    short = -held_by(controls.directory.members[name], listing)
    if short > 0 and clearing.rules.delivers(series):
        controls.assign(name, series.symbol, (short + 1) // 2)
