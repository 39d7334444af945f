"""Each member's positions, fees and profit, read from the exchange's own accounts."""

from collections import Counter
from collections.abc import Iterator
from typing import Final

from exchange.instruments import SHARES_PER_CONTRACT, root_of
from exchange.listing import Listing
from exchange.orders import Member, Position
from exchange.prices import format_price
from firmquote.reports.scope import Scope
from firmquote.reports.tables import Row, Steps, Table, add_row, dollars, numbers, table, texts
from firmquote.simulation.gather.fees import KINDS
from firmquote.simulation.own_members import is_own

EXPIRED: Final = "(expired series)"

_MONEY = dollars(cash="Cash", value="Value", fees="Fees", profit="Profit")
_MONEY += dollars(realised="Realised", open="Open", dividends="Dividends")
_MEMBER_COLUMNS = [
    *texts(member="Member", firm="Firm"),
    *numbers(contracts="Contracts traded", shares="Shares traded"),
    *_MONEY,
]
_POSITION_COLUMNS = [
    *texts(member="Member", symbol="Symbol"),
    *numbers(bought="Bought", sold="Sold", position="Position"),
    *dollars(mark="Mark"),
    *texts(marked_at="Marked at"),
    *_MONEY,
    *dollars(average_price="Average price"),
]
_EXPIRED_COLUMNS = [
    *texts(member="Member", symbol="Symbol"),
    *numbers(bought="Bought", sold="Sold", position="At expiry"),
    *numbers(exercised="Exercised", assigned="Assigned"),
    *dollars(stock_close="Stock's close", settlement="Settlement"),
    *dollars(cash="Cash", fees="Fees", profit="Profit"),
]
_FEE_COLUMNS = [
    *texts(member="Member", venue="Venue"),
    *dollars(**{kind: kind.title() for kind in KINDS}, fees="Fees"),
]
_NOTES = [
    "Profit is cash plus value less fees. A negative fee is a rebate.",
    "It is also realised plus open less fees. Cash and realised include dividends.",
]


def build(scope: Scope) -> Steps:
    members = table("members", "Members", _MEMBER_COLUMNS, [])
    positions = table("positions", "Positions", _POSITION_COLUMNS, [])
    fees = table("fees", "Fees", _FEE_COLUMNS, [])
    expired = table("expired", "Expired series", _EXPIRED_COLUMNS, [])
    everyone = scope.exchange.directory.members
    for name in sorted(everyone, key=lambda name: _real_first(scope, name)):
        member = everyone[name]
        yield
        if not scope.has_member(name):
            continue
        whole: Counter[str] = Counter()
        for account in _accounts(scope, member):
            if account is not None:
                row, sums = account
                add_row(positions, {"member": name, **row, **_money(sums)})
                whole.update(sums)
            yield
        yield from _add_expired(scope, member, expired)
        if whole or scope.member:
            traded = {unit: whole[unit] for unit in ("contracts", "shares")}
            firm = member.settings.firm
            add_row(members, {"member": name, "firm": firm, **traded, **_money(whole)})
    yield from _add_fees(scope, fees)
    shown = bool(expired.rows) or scope.table == expired.name
    return [members, positions, fees] + [expired] * shown, _NOTES


def _real_first(scope: Scope, name: str) -> tuple[bool, str]:
    return is_own(name, scope.crowd), name


def _add_expired(scope: Scope, member: Member, expired: Table) -> Iterator[None]:
    for symbol, end in list(member.settled.items()):
        if scope.has_root(root_of(symbol)):
            row: Row = {"member": member.name, "symbol": symbol, "position": end.held}
            row |= {"bought": end.bought, "sold": end.sold}
            row |= {"exercised": end.exercised, "assigned": end.assigned}
            row |= {"stock_close": format_price(end.close), "settlement": format_price(end.value)}
            sums = Counter(cash=end.cash * SHARES_PER_CONTRACT, fees=end.fees)
            add_row(expired, row | _money(sums))
        yield


def _add_fees(scope: Scope, fees: Table) -> Iterator[None]:
    paid: dict[tuple[str, str], Counter[str]] = {}
    for (member, venue, root), amounts in scope.reporter.fees.sums.copy().items():
        if any(amounts) and scope.has_member(member) and scope.has_root(root):
            split = dict(zip(KINDS, amounts, strict=True), fees=sum(amounts))
            paid.setdefault((member, venue), Counter()).update(split)
        yield
    for member, venue in sorted(paid, key=lambda key: (_real_first(scope, key[0]), key[1])):
        money = {kind: format_price(amount) for kind, amount in paid[member, venue].items()}
        add_row(fees, {"member": member, "venue": venue, **money})
        yield


def _accounts(scope: Scope, member: Member) -> Iterator[tuple[Row, Counter[str]] | None]:
    """None for each that is left out."""
    directory = scope.exchange.directory
    for symbol in sorted(member.positions):
        position = member.positions.get(symbol)  # it may have expired during a pause
        if position is None or not (position.bought or position.sold):
            yield None
        elif scope.has_root((listing := directory.listing(symbol)).instrument.root):
            mark, source = _mark(scope, listing)
            row = _row(symbol, position, position.net(), format_price(mark), source)
            yield row, _sums(position, mark, listing.is_stock)
        else:
            yield None
    expired = member.expired
    if (expired.bought or expired.sold) and not scope.root:
        yield _row(EXPIRED, expired, 0, None, None), _sums(expired, 0, False)


def _row(symbol: str, position: Position, net: int, mark: str | None, source: str | None) -> Row:
    return {
        "symbol": symbol,
        "bought": position.bought,
        "sold": position.sold,
        "position": net,
        "mark": mark,
        "marked_at": source,
        "average_price": format_price(position.average_price()) if net else None,
    }


def _mark(scope: Scope, listing: Listing) -> tuple[int, str]:
    if midpoint := listing.midpoint():
        return midpoint, "midpoint"
    if listing.last_price:
        return listing.last_price, "last"
    # Only a series whose every trade was busted comes this far.
    stock = scope.exchange.directory.stock(listing.instrument.underlying)
    return listing.series().intrinsic_value(stock.reference_price()), "intrinsic"


def _sums(position: Position, mark: int, is_stock: bool) -> Counter[str]:
    """Fees are per contract already, so the multiplier leaves them alone."""
    multiplier = 1 if is_stock else SHARES_PER_CONTRACT
    traded = position.bought + position.sold - position.received - position.given
    return Counter(
        {
            "shares" if is_stock else "contracts": traded,
            "cost": position.cost * multiplier,
            "dividends": position.dividends,
            "cash": position.cash * multiplier,
            "value": position.net() * mark * multiplier,
            "fees": position.fees,
        }
    )


def _money(sums: Counter[str]) -> Row:
    return {
        "cash": format_price(sums["cash"]),
        "value": format_price(sums["value"]),
        "fees": format_price(sums["fees"]),
        "profit": format_price(sums["cash"] + sums["value"] - sums["fees"]),
        "realised": format_price(sums["cash"] + sums["cost"]),
        "open": format_price(sums["value"] - sums["cost"]),
        "dividends": format_price(sums["dividends"]),
    }
