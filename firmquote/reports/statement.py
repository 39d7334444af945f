"""Each member's positions, fees and profit, read from the exchange's own accounts."""

from collections import Counter
from typing import Final

from exchange.instruments import SHARES_PER_CONTRACT
from exchange.listing import Listing
from exchange.orders import Member, Position
from exchange.prices import format_price
from firmquote.reports.scope import Scope, total
from firmquote.reports.tables import Row, Table, numbers, table, texts
from firmquote.simulation.gather.fees import KINDS

EXPIRED: Final = "(expired series)"

_MONEY = numbers(cash="Cash ($)", value="Value ($)", fees="Fees ($)", profit="Profit ($)")
_MEMBER_COLUMNS = [
    *texts(member="Member", firm="Firm"),
    *numbers(contracts="Contracts traded", shares="Shares traded"),
    *_MONEY,
]
_POSITION_COLUMNS = [
    *texts(member="Member", symbol="Symbol"),
    *numbers(bought="Bought", sold="Sold", position="Position", mark="Mark ($)"),
    *texts(marked_at="Marked at"),
    *_MONEY,
]
_FEE_COLUMNS = [
    *texts(member="Member", venue="Venue"),
    *numbers(**{kind: f"{kind.title()} ($)" for kind in KINDS}, fees="Fees ($)"),
]
_NOTE = "Profit is cash plus value less fees. A negative fee is a rebate."


def build(scope: Scope) -> tuple[list[Table], list[str]]:
    members: list[Row] = []
    positions: list[Row] = []
    for name, member in sorted(scope.exchange.directory.members.items()):
        if scope.has_member(name):
            accounts = _accounts(scope, member)
            positions += [{"member": name, **row, **_money(sums)} for row, sums in accounts]
            whole = total(sums for _, sums in accounts)
            if accounts or scope.member:
                traded = {unit: whole[unit] for unit in ("contracts", "shares")}
                members.append(
                    {"member": name, "firm": member.settings.firm, **traded, **_money(whole)}
                )
    tables = [
        table("members", "Members", _MEMBER_COLUMNS, members),
        table("positions", "Positions", _POSITION_COLUMNS, positions),
        table("fees", "Fees", _FEE_COLUMNS, _fees(scope)),
    ]
    return tables, [_NOTE]


def _fees(scope: Scope) -> list[Row]:
    paid: dict[tuple[str, str], Counter[str]] = {}
    for (member, venue, root), amounts in sorted(scope.reporter.fees.sums.items()):
        if any(amounts) and scope.has_member(member) and scope.has_root(root):
            split = dict(zip(KINDS, amounts, strict=True), fees=sum(amounts))
            paid.setdefault((member, venue), Counter()).update(split)
    return [
        {"member": member, "venue": venue, **{key: format_price(sums[key]) for key in sums}}
        for (member, venue), sums in paid.items()
    ]


def _accounts(scope: Scope, member: Member) -> list[tuple[Row, Counter[str]]]:
    found: list[tuple[Row, Counter[str]]] = []
    for symbol, position in sorted(member.positions.items()):
        listing = scope.exchange.directory.listing(symbol)
        if (position.bought or position.sold) and scope.has_root(listing.instrument.root):
            mark, source = _mark(scope, listing)
            row = _row(symbol, position, position.net(), format_price(mark), source)
            found.append((row, _sums(position, mark, listing.is_stock)))
    expired = member.expired
    if (expired.bought or expired.sold) and not scope.root:
        found.append((_row(EXPIRED, expired, 0, None, None), _sums(expired, 0, False)))
    return found


def _row(symbol: str, position: Position, net: int, mark: str | None, source: str | None) -> Row:
    return {
        "symbol": symbol,
        "bought": position.bought,
        "sold": position.sold,
        "position": net,
        "mark": mark,
        "marked_at": source,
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
    return Counter(
        {
            "shares" if is_stock else "contracts": position.bought + position.sold,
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
    }
