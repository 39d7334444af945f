"""Regulation T by strategy: covered, vertical, condor, calendar, straddle and uncovered."""

from mypy_extensions import mypyc_attr

from exchange.clearing.margin.model import Margin, MarginModel
from exchange.clearing.margin.pairing import Expiry, Pair, Pairing, worst_loss
from exchange.clearing.margin.portfolio import Line, Portfolio
from exchange.clearing.marks import Marks
from exchange.instruments import SHARES_PER_CONTRACT
from exchange.prices import times


@mypyc_attr(acyclic=True)
class Uncovered:
    """For one share, it needs its premium and a cushion."""

    def __init__(self, count: int, premium: int, cushion: int) -> None:
        self.count = count
        self.premium = premium
        self.cushion = cushion


class RegT(MarginModel):
    def __init__(self, broad_based: list[str]) -> None:
        super().__init__("", True)
        self._broad_based = broad_based

    def margin(self, portfolio: Portfolio, marks: Marks) -> Margin:
        price = marks.stock(portfolio.underlying)
        percent = 15 if portfolio.underlying in self._broad_based else 20
        shorts = Shorts(marks, price, price * percent // 100)
        expiries = Pairing(portfolio).expiries
        options = shorts.need(expiries, False)
        # A distant long must not raise the requirement by breaking up a straddle.
        if shorts.any_alone:
            options = min(options, shorts.need(expiries, True))
        value = times(portfolio.shares, price)
        return Margin(options * SHARES_PER_CONTRACT + abs(value) // 2, value, 0)


class Shorts:
    def __init__(self, marks: Marks, price: int, share: int) -> None:
        self._marks = marks
        self._price = price
        self._share = share  # of the stock's price, that an uncovered short needs
        self._calls: list[Uncovered] = []
        self._puts: list[Uncovered] = []
        self.any_alone = False

    def need(self, expiries: list[Expiry], for_straddles: bool) -> int:
        """A spread needs no more than its short would alone, or as a side of a straddle."""
        self._calls, self._puts = [], []
        total = 0
        for expiry in expiries:
            total += self._spreads(expiry.pairs, for_straddles)
            for lot in expiry.uncovered:
                total += self._leave_alone(lot.line, lot.count)
        return total - _saved_by_straddles(self._calls, self._puts)

    def _spreads(self, pairs: list[Pair], for_straddles: bool) -> int:
        whole = worst_loss(pairs, [])
        kept: list[Pair] = []
        wide: list[Pair] = []
        alone = 0
        for pair in pairs if whole else []:
            width = pair.long.rank - pair.short.rank
            least = 0 if for_straddles else self._cushion(pair.short)
            if width > least and width > (least := least + self._marks.of(pair.short.series)):
                wide.append(pair)
                alone += least * pair.count
            else:
                kept.append(pair)
        rest = worst_loss(kept, []) if wide and alone < whole else whole
        if rest + alone >= whole:  # as of a butterfly, whose other half makes up for the wide one
            return whole
        return rest + sum([self._leave_alone(pair.short, pair.count) for pair in wide])

    def _leave_alone(self, line: Line, count: int) -> int:
        short = Uncovered(count, self._marks.of(line.series), self._cushion(line))
        if count:
            (self._calls if line.call else self._puts).append(short)
            self.any_alone = True
        return _requirement(short) * count

    def _cushion(self, line: Line) -> int:
        price = self._price
        out_of_the_money = max(line.strike - price if line.call else price - line.strike, 0)
        return max(self._share - out_of_the_money, (price if line.call else line.strike) // 10)


def _saved_by_straddles(calls: list[Uncovered], puts: list[Uncovered]) -> int:
    """A call and a put need the larger side's requirement, and the other's premium."""
    calls.sort(key=_requirement)
    puts.sort(key=_requirement)
    saved = 0
    while calls and puts:
        call, put = calls[-1], puts[-1]
        both = min(call.count, put.count)
        saved += (put if _requirement(call) > _requirement(put) else call).cushion * both
        call.count -= both
        put.count -= both
        if call.count == 0:
            calls.pop()
        if put.count == 0:
            puts.pop()
    return saved


def _requirement(short: Uncovered) -> int:
    return short.premium + short.cushion
