"""The clearing house. Each request is done whole, or raises RefusalError."""

from exchange.clearing.activity import DIVIDEND
from exchange.clearing.events import Instructed
from exchange.clearing.expiry import close_account, closing_values, expire
from exchange.clearing.moves import deliver, draw_shorts, held_by, post
from exchange.clearing.rules import ClearingRules
from exchange.commands import Assign, Exercise, PayDividend, Pin
from exchange.directory import Directory
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.orders import Member
from exchange.prices import CENT
from exchange.reasons import Reason, RefusalError


class ClearingHouse:
    def __init__(self, matcher: Matcher, directory: Directory) -> None:
        self._matcher = matcher
        self._directory = directory
        self.rules = ClearingRules(False, set(), 0)
        self.pins: dict[str, str] = {}  # by series, the member for whom a test has pinned it

    def apply(self, command: Exercise | Assign | PayDividend | Pin) -> None:
        if isinstance(command, Exercise):
            self._exercise(command)
        elif isinstance(command, Assign):
            self._assign(command)
        elif isinstance(command, PayDividend):
            self._pay(command)
        else:
            self.pins[self._directory.listing(command.symbol).instrument.symbol] = command.member

    def deliverable(self, symbol: str) -> Listing:
        listing = self._directory.listing(symbol)
        if listing.is_stock:
            why = "is a stock; name an option series"
        elif listing.instrument.root in self.rules.european:
            why = "is European, and settles in cash at expiry"
        elif not self.rules.delivery:
            why = 'settles in cash at expiry; exercise needs clearing.settlement = "delivery"'
        else:
            return listing
        raise RefusalError(Reason.UNSUPPORTED, f"{symbol} {why}")

    def _size(self, name: str, listing: Listing, long: bool, wanted: int | None) -> int:
        member = self._directory.members.get(name)
        held = 0 if member is None else held_by(member, listing)
        most = max(held if long else -held, 0)
        if most == 0 or (wanted is not None and not 0 <= wanted <= most):
            text = f"{name} is {'long' if long else 'short'} {most} {listing.instrument.symbol}"
            more = f", so the quantity cannot be {wanted}" if most else ""
            raise RefusalError(Reason.BAD_QUANTITY, text + more)
        return most if wanted is None else wanted

    def _exercise(self, request: Exercise) -> None:
        matcher, listing = self._matcher, self.deliverable(request.symbol)
        member = self._directory.members.get(request.member)
        used_id = f"\x01{request.request_id}"  # which no ClOrdID can be
        if member is not None and request.request_id and member.has_used(used_id):
            text = f"request {request.request_id} has been carried out already"
            raise RefusalError(Reason.DUPLICATE_ID, text)
        size = self._size(request.member, listing, True, request.quantity)
        if size == 0 and not request.decline:
            raise RefusalError(Reason.BAD_QUANTITY, "exercise at least one contract")
        assert member is not None
        stock = self._directory.stock(listing.instrument.underlying)
        if request.request_id:
            member.use(used_id)
        matcher.events.append(Instructed(request, size))
        if request.decline:
            member.positions[request.symbol].declined = size
            return
        members = list(self._directory.members.values())
        shorts = draw_shorts(self.rules.seed, members, listing, size)
        deliver(matcher, member, listing, stock, size)
        for short, assigned in shorts:
            deliver(matcher, short, listing, stock, -assigned)

    def _assign(self, request: Assign) -> None:
        listing, members = self.deliverable(request.symbol), self._directory.members
        size = left = self._size(request.member, listing, False, request.quantity)
        if size == 0:
            raise RefusalError(Reason.BAD_QUANTITY, "assign at least one contract")
        stock = self._directory.stock(listing.instrument.underlying)
        longs = sorted([name for name in members if held_by(members[name], listing) > 0])
        longs.sort(key=lambda name: name not in request.first)
        for name in longs:
            part = min(held_by(members[name], listing), left)
            if part:
                deliver(self._matcher, members[name], listing, stock, part)
                left -= part
        deliver(self._matcher, members[request.member], listing, stock, -size)

    def _pay(self, command: PayDividend) -> None:
        stock = self._directory.stock(command.symbol)
        stock.last_price = max(stock.last_price - command.amount, CENT)
        for member in self._directory.members.values():
            position = member.positions.get(command.symbol)
            if position is not None:
                position.cleared_after = self._matcher.last_trade_id
                if position.net():
                    post(self._matcher, member, stock, DIVIDEND, 0, command.amount)
                    position.dividends += position.net() * command.amount

    def expire(self, expired: dict[str, Listing]) -> None:
        """Ends every position in series that have just been delisted."""
        holders: dict[str, list[Member]] = {}
        for member in self._directory.members.values():
            for symbol in member.positions:
                if symbol in expired:
                    holders.setdefault(symbol, []).append(member)
        for symbol in sorted(holders):
            stock = self._directory.stocks.get(expired[symbol].instrument.underlying)
            expire(self._matcher, self.rules, expired[symbol], stock, holders[symbol])
        self.pins = {symbol: name for symbol, name in self.pins.items() if symbol not in expired}

    def settle_late(self, member: Member, listing: Listing) -> None:
        """In cash, for a position that has changed since its series expired."""
        stock = self._directory.stocks.get(listing.instrument.underlying)
        close, value = closing_values(listing.series(), stock)
        close_account(self._matcher, member, listing, held_by(member, listing), close, value)
