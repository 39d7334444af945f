"""Named situations. Each is set off by ordinary commands, so the real rules run it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Final

from exchange.commands import MARKET, ChangeVenue, Halt, Resume, StartPip
from exchange.episode import Episode
from exchange.instruments import root_of, unpadded
from exchange.listing import Listing
from exchange.prices import BUY, SELL, any_price
from exchange.reasons import Reason
from exchange.terms import Capacity
from exchange.venues import Venue
from firmquote.scenario.actions import SituationName, SituationRequest
from firmquote.simulation.control.controls import Controls, RejectedError
from firmquote.simulation.control.predicaments import MEMBER, Predicament
from firmquote.simulation.control.stage import LOT, Stage, obstacle


@dataclass
class Outcome:
    listing: Listing
    venue: Venue | None
    done: list[str]
    episode: Episode | None = None
    ends: int | None = None  # where there is no episode to say


@dataclass
class Situation:
    summary: str
    act: Callable[[Stage], Episode | None] | None
    rule: str = ""  # what a venue must have, by its name in the scenario
    befall: Callable[[Predicament], Listing] | None = None  # for one about a member's position


def _quote_exhaust(stage: Stage) -> Episode:
    """The price behind the one that is cleared betters the away market, but is not firm."""
    stage.quote(stage.away_venue(), -3, 3)
    stage.quote(stage.venue, -2, 0)
    stage.quote(stage.venue, -3, 1, maker=1, size=2 * LOT)
    stage.order(stage.resting(stage.price(0)) + LOT, stage.price(1))
    return _running(stage, "Quote Exhaust")


def _market_exhaust(stage: Stage) -> Episode:
    book = stage.book()
    if book is not None and book.quotes:
        quoting = f"{', '.join(book.quotes)} quotes {stage.symbol} on {stage.venue.name}"
        text = f"a Market Exhaust needs a book without quotes, but {quoting}"
        raise RejectedError(Reason.UNSUPPORTED, f"{text}; pull that, or name another series")
    stage.quote(stage.away_venue(), -3, 3)
    stage.order(stage.resting(stage.price(2)) + LOT, stage.price(2))
    return _running(stage, "Market Exhaust")


def _opening_imbalance(stage: Stage) -> Episode:
    market = stage.controls.market
    size = stage.resting(any_price(stage.side)) + 10 * LOT
    market.submit(Halt(stage.symbol))
    stage.done.append(f"{stage.symbol} was halted")
    try:
        stage.quote(stage.away_venue(), -3, 3)
        stage.quote(stage.venue, -1, 1)
        stage.quote(stage.venue, -1, 1, maker=1)
        stage.order(size, MARKET)
    finally:
        market.submit(Resume(stage.symbol))
    stage.done.append(f"{stage.symbol} was resumed")
    return _running(stage, "opening")


def _pip(stage: Stage) -> Episode:
    stage.quote(stage.away_venue(), -3, 3)
    price = stage.price(0)
    size = stage.resting(price) + 5 * LOT
    customer = stage.terms(stage.side, size, price)
    initiator = stage.terms(-stage.side, size, price, "ctl-initiator")
    initiator.capacity = Capacity.FIRM
    stage.controls.send(StartPip(customer, initiator))
    wish = stage.wish(size, price)
    stage.done.append(f"{customer.member} started a PIP on {stage.venue.name} {wish}")
    return _running(stage, "PIP")


def _non_firm_venue(stage: Stage) -> None:
    stage.quote(stage.away_venue(), -3, 3)
    stage.quote(stage.venue, -1, 1)
    name = stage.venue.name
    stage.controls.market.submit(ChangeVenue(name, False))
    stage.done.append(f"{name} is not firm in any series until PATCH /venues/{name} makes it so")


def _sweep_through(steps: int, stage: Stage) -> None:
    """Only an intermarket sweep may be shown at or through another venue's price."""
    stage.quote(stage.away_venue(), -3, 0)
    stage.order(stage.resting(stage.price(steps)) + LOT, stage.price(steps), sweep=True)
    if not 0 < stage.listing.best(SELL) <= stage.listing.best(BUY):
        raise _thwarted(stage, "lock")


def _running(stage: Stage, name: str) -> Episode:
    book = stage.book()
    if book is None or book.episode is None or book.episode.name != name:
        raise _thwarted(stage, name)
    return book.episode


def _thwarted(stage: Stage, name: str) -> RejectedError:
    why = "other members' orders or the venue's settings stood in the way"
    text = f"no {name} followed in {stage.symbol}: {why}. What was done: {'; '.join(stage.done)}"
    return RejectedError(Reason.UNSUPPORTED, text)


SITUATIONS: Final[dict[SituationName, Situation]] = {
    "quote-exhaust": Situation(
        "An order clears a quote. The next price betters the away market, but is not firm.",
        _quote_exhaust,
        "quote_exhaust",
    ),
    "market-exhaust": Situation(
        "An order finds no maker's quote, and is auctioned.", _market_exhaust, "market_exhaust"
    ),
    "opening-imbalance": Situation(
        "A series reopens with a market order that the quotes cannot fill.",
        _opening_imbalance,
        "opening",
    ),
    "pip": Situation("A customer's order is auctioned for price improvement.", _pip, "pip"),
    "non-firm-venue": Situation(
        "A venue shows the best prices, but none of its quotes is firm.", _non_firm_venue
    ),
    "locked-market": Situation(
        "One venue's bid equals another's offer.", partial(_sweep_through, 0)
    ),
    "crossed-market": Situation(
        "One venue's bid is above another's offer.", partial(_sweep_through, 1)
    ),
    "halt": Situation("Trading stops on every venue.", None),
    "short-leg-assigned": Situation(
        "The short leg of a member's spread is assigned, and the long leg stays.",
        None,
        befall=Predicament.assign_short_leg,
    ),
    "pinned-strike": Situation(
        "The stock closes on a member's short strike at expiry, and half is assigned.",
        None,
        befall=Predicament.pin_strike,
    ),
}


def cause(controls: Controls, name: SituationName, request: SituationRequest) -> Outcome:
    scope, act = unpadded(request.symbol or ""), SITUATIONS[name].act
    if (befall := SITUATIONS[name].befall) is not None:
        scope = scope or _first_short_root(controls, request.member or MEMBER)
        venue = _venue(controls, name, request.venue)
        predicament = Predicament(controls, request, _candidates(controls, scope), venue)
        return Outcome(befall(predicament), None, predicament.done, None, predicament.ends)
    if request.member is not None or request.quantity is not None:
        raise RejectedError(Reason.UNSUPPORTED, f"{name} takes no member or quantity")
    if act is None:
        return _halt(controls, scope)
    venue = _venue(controls, name, request.venue)
    candidates = _candidates(controls, scope)
    halts = name == "opening-imbalance"
    listing = next((each for each in candidates if not obstacle(each, halts)), None)
    if listing is None:
        raise RejectedError(Reason.NOT_OPEN, obstacle(candidates[0], halts))
    stage = Stage(controls, listing, venue, BUY if request.side == "buy" else SELL)
    stage.clear()
    episode = act(stage)
    return Outcome(listing, venue, stage.done, episode)


def _first_short_root(controls: Controls, name: str) -> str:
    member = controls.directory.members.get(name)
    positions = {} if member is None else member.positions
    roots = (root_of(symbol) for symbol, position in positions.items() if position.net() < 0)
    return next(filter(None, roots), "")


def _halt(controls: Controls, scope: str) -> Outcome:
    scope = scope or _candidates(controls, "")[0].instrument.symbol
    listing = controls.directory.in_scope(scope)[0]
    controls.market.submit(Halt(scope))
    return Outcome(listing, None, [f"{scope} is halted until DELETE /halts/{scope}"])


def _candidates(controls: Controls, scope: str) -> list[Listing]:
    """The nearest expiry first, then the strikes nearest the money, and calls before puts."""
    directory = controls.directory
    scope = scope or next((root for root, listed in directory.roots.items() if listed), "")
    listings = directory.series_in(scope) if scope else []
    if not listings:
        raise RejectedError(Reason.UNKNOWN_SERIES, f"{scope or 'the market'} has no options")
    underlying = directory.stock(listings[0].instrument.underlying)
    controls.crowd.look([underlying])
    stock = underlying.reference_price()
    return sorted(
        listings,
        key=lambda each: ((s := each.series()).expiry, abs(s.strike - stock), not s.call),
    )


def _venue(controls: Controls, name: SituationName, wanted: str | None) -> Venue:
    rule, directory = SITUATIONS[name].rule, controls.directory
    able = [
        venue
        for venue in directory.venues.values()
        if not venue.trades_stocks and (not rule or getattr(venue, rule) is not None)
    ]
    if wanted is not None:
        venue = directory.venue(wanted)
        if venue not in able:
            names = ", ".join(each.name for each in able) or "none"
            raise RejectedError(Reason.UNSUPPORTED, f"{wanted} cannot stage {name}; use {names}")
        able = [venue]
    if not able:
        raise RejectedError(Reason.UNSUPPORTED, f"no venue in this scenario has {rule}")
    if name == "non-firm-venue":
        return able[-1]  # it lasts, so it is kept away from the venues that others use first
    if not rule:
        able.reverse()  # the first venues are the away market
    for venue in able:
        if venue.is_firm():
            return venue
    text = f"{able[0].name} is down or not firm; PATCH /venues/{able[0].name} restores it"
    raise RejectedError(Reason.NOT_OPEN, text)
