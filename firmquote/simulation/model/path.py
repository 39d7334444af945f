"""One stock's price and level of volatility through time."""

from math import exp, hypot, log
from typing import Final

from exchange.prices import CENT, DOLLAR, MAX_PRICE
from firmquote.common.new_york import to_nanoseconds
from firmquote.scenario.listings import Stock
from firmquote.simulation.model.dividends import LARGEST_SHARE, Dividends
from firmquote.simulation.model.draws import key_of, normal
from firmquote.simulation.model.values import TICK
from firmquote.simulation.model.variance_clock import YEAR_STEPS, VarianceClock
from firmquote.simulation.model.walk import MEMORY, Walk

_WITH_STOCK: Final = 0.83  # of the level's moves, against the stock's
_OWN: Final = 0.56
_MOST_LIFT: Final = 1.5
_SHOCKS: Final = (-0.4, 1.0)  # the most that one move by a user lowers or raises the lift


class Jump:
    """A scheduled event. It is felt from the first tick after its time."""

    def __init__(self, time: int, since: int, size: float, variance: float) -> None:
        self.time = time
        self.since = since
        self.size = size
        self.variance = variance


class Anchor:
    """Where the path was put. Lift is the logarithm of implied volatility over `volatility`."""

    def __init__(self, since: int, price: int, volatility: float, lift: float) -> None:
        self.since = since
        self.price = price
        self.volatility = volatility
        self.lift = lift
        # What the walks and jumps came to then. They are worked out when first needed.
        self.ready = False
        self.step = 0
        self.walked = 0.0
        self.jumped = 0.0
        self.strayed = 0.0
        self.paid = 0  # how many dividends came before it
        self.dropped = [0.0]  # what none, one and more of the later ones take from the logarithm


class Path:
    def __init__(
        self, symbol: str, stock: Stock, seed: int, clock: VarianceClock, start: int
    ) -> None:
        self._clock = clock
        self._start = start
        self._walk = Walk(key_of(seed, f"{symbol} price"))
        self._mood = Walk(key_of(seed, f"{symbol} volatility"))
        self._unrest = stock.volatility_of_volatility / hypot(_WITH_STOCK, _OWN)
        self.anchors = [Anchor(start, int(stock.price * DOLLAR), stock.volatility, 0.0)]
        self.dividends = Dividends(stock, start)
        self.jumps: list[Jump] = []
        for event in stock.events:
            time = to_nanoseconds(event.at)
            drawn = event.move * normal(key_of(seed, f"{symbol} event"), time // TICK)
            size = drawn if event.jump is None else log(1 + event.jump)
            self.jumps.append(Jump(time, self.tick_time(time) + TICK, size, event.move**2))

    def tick_time(self, now: int) -> int:
        return now - (now - self._start) % TICK

    def step_at(self, now: int) -> int:
        return self._clock.step_at(self.tick_time(now))

    def _place(self, now: int) -> int:
        low, high = 0, len(self.anchors)
        while high - low > 1:
            middle = (low + high) // 2
            if self.anchors[middle].since <= now:
                low = middle
            else:
                high = middle
        return low

    def anchors_between(self, begins: int, ends: int) -> list[Anchor]:
        return self.anchors[self._place(begins) + 1 : self._place(ends - 1) + 1]

    def anchor_at(self, now: int) -> Anchor:
        """The first also holds before the start."""
        anchor = self.anchors[self._place(now)]
        if not anchor.ready:
            anchor.ready, anchor.step = True, self.step_at(anchor.since)
            anchor.walked, anchor.strayed = self._walk.at(anchor.step), self._strayed(anchor.step)
            anchor.jumped = self._jumped(anchor.since)
            anchor.paid = self.dividends.count(anchor.since)
        return anchor

    def price(self, now: int) -> int:
        return self._price(self._walk.at(self.step_at(now)), now)

    def _price(self, walked: float, now: int) -> int:
        anchor = self.anchor_at(now)
        move = self._move(anchor, walked, now)
        if self.dividends.times:
            move += self._dropped(anchor, self.dividends.count(now))
        price = round(float(anchor.price) * exp(min(move, 25.0)))
        return min(max(price, min(CENT, anchor.price)), MAX_PRICE)

    def _move(self, anchor: Anchor, walked: float, now: int) -> float:
        return anchor.volatility * (walked - anchor.walked) + (self._jumped(now) - anchor.jumped)

    def _dropped(self, anchor: Anchor, paid: int) -> float:
        dropped = anchor.dropped
        while anchor.paid + len(dropped) <= paid:
            at = anchor.paid + len(dropped) - 1
            share = min(self.dividends.amounts[at] / self._cum_dividend(anchor, at), LARGEST_SHARE)
            dropped.append(dropped[-1] + log(1 - share))
        return dropped[max(paid - anchor.paid, 0)]

    def _cum_dividend(self, anchor: Anchor, at: int) -> float:
        """What the price would be at that dividend's time without it."""
        time = self.dividends.times[at]
        move = self._move(anchor, self._walk.at(self.step_at(time)), time)
        move += self._dropped(anchor, at)
        return float(anchor.price) * exp(_within(move, 25.0))

    def dividend_at(self, time: int) -> int:
        at = self.dividends.count(time) - 1
        price = self._cum_dividend(self.anchor_at(time - 1), at)
        return min(self.dividends.amounts[at], int(price * LARGEST_SHARE))

    def _jumped(self, now: int) -> float:
        total = 0.0
        for jump in self.jumps:
            if jump.since <= now:
                total += jump.size
        return total

    def _strayed(self, step: int) -> float:
        """Each walk's distance from its trailing average, which fades as the average catches up."""
        stock = self._walk.at(step) - self._walk.trailing_average(step)
        mood = self._mood.at(step) - self._mood.trailing_average(step)
        return self._unrest * (_OWN * mood - _WITH_STOCK * stock)

    def lift(self, now: int) -> float:
        anchor, step = self.anchor_at(now), self.step_at(now)
        left = exp(-abs(step - anchor.step) / YEAR_STEPS / MEMORY)
        return _within(self._strayed(step) + (anchor.lift - anchor.strayed) * left, _MOST_LIFT)

    def lift_reach(self, now: int, root_years: float, sigmas: float) -> float:
        """How far the lift may go in a few days at most, by chance and by fading."""
        anchor, unrest = self.anchor_at(now), self._unrest * hypot(_WITH_STOCK, _OWN)
        fading = (unrest + abs(anchor.lift - anchor.strayed)) / MEMORY
        return (sigmas * unrest + fading * root_years) * root_years

    def next_jump(self, now: int, latest: int) -> int:
        for jump in self.jumps:
            if now < jump.since < latest:
                latest = jump.since
        return min(latest, self.dividends.next_after(now))

    def set(self, now: int, price: int, volatility: float, felt: bool) -> None:
        """Zero leaves either as it is. A move that is `felt` shifts volatility as the path's do."""
        before, lift, level = self.price(now), self.lift(now), self.anchor_at(now).volatility
        price = price or before
        if volatility:
            level, lift = volatility, 0.0
        elif felt:
            shock = self._unrest * _WITH_STOCK * log(before / price) / level
            lift = _within(lift + min(max(shock, _SHOCKS[0]), _SHOCKS[1]), _MOST_LIFT)
        self.anchors.append(Anchor(now, price, level, lift))

    def span(self, begins: int, ends: int) -> tuple[int, int]:
        """The lowest and highest price from one time until just before another."""
        low = high = self.price(ends - 1)
        cuts = [anchor.since for anchor in self.anchors_between(begins, ends)]
        cuts += [jump.since for jump in self.jumps if begins < jump.since < ends]
        cuts += self.dividends.between(begins, ends - 1)
        for cut in sorted({*cuts, ends}):
            first = self.step_at(begins)
            last = max(self.step_at(cut) - 1, self.step_at(cut - 1))
            low = min(low, self._price(self._walk.extreme(first, last, -1.0), begins))
            high = max(high, self._price(self._walk.extreme(first, last, 1.0), begins))
            begins = cut
        return low, high


def _within(number: float, bound: float) -> float:
    return min(max(number, -bound), bound)
