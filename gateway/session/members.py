"""Who may log on, and with what settings."""

import re
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from hmac import compare_digest
from typing import Final

from exchange.commands import Admit
from exchange.terms import SelfTrade
from gateway.wire.message import Message

TRADER: Final = "trader"
MAKER: Final = "maker"
DROP_COPY: Final = "drop-copy"
BUILT_IN: Final = "CTL-"  # begins the name of each member of our own

_NAME: Final = re.compile(r"[ -~]{1,64}")
_UNLISTED: Final = " (unlisted)"
_SELF_TRADE: Final = {
    "N": SelfTrade.CANCEL_NEWEST,
    "O": SelfTrade.CANCEL_OLDEST,
    "B": SelfTrade.CANCEL_BOTH,
}


class LogonRefusedError(Exception):
    def __init__(self, reason: str, remedy: str) -> None:
        super().__init__(f"{reason}; {remedy}")
        self.reason = reason
        self.remedy = remedy


@dataclass
class Profile:
    """A member's settings. In a roster, `name` is a pattern and an empty firm means its own."""

    name: str
    firm: str = ""
    role: str = TRADER
    username: str = ""
    password: str = ""
    strict: bool = False
    cancel_on_disconnect: bool = False
    self_trade: SelfTrade = SelfTrade.ALLOW
    largest_order: int = 999_999
    price_collar: int = 0
    message_rate: int = 0
    extra_tags: bool = False
    auction_notices: bool = False
    reenter: bool = False
    open_orders: int = 1_000_000
    options_level: int = 3
    margin: str = ""  # without one it has no account
    cash: int = 0
    broad_based: list[str] = field(default_factory=list)
    position_notices: bool = False

    def with_account_of(self, other: "Profile") -> "Profile":
        return replace(self, margin=other.margin, cash=other.cash, broad_based=other.broad_based)

    def admission(self) -> Admit:
        return Admit(
            self.name,
            self.firm,
            self.role == MAKER,
            self.self_trade,
            self.largest_order,
            self.price_collar,
            self.reenter,
            self.open_orders,
            self.margin,
            self.cash,
            self.broad_based,
        )


@dataclass
class Roster:
    profiles: list[Profile] = field(default_factory=list)
    closed: bool = False
    reserved: list[str] = field(default_factory=list)
    default: Profile | None = None  # has the account of a trader that is given none

    def profile_of(self, name: str) -> Profile:
        """The scenario's settings for a member."""
        profile = self._as_listed(name)
        if name.startswith(BUILT_IN):
            return profile.with_account_of(Profile(name))
        plain = profile.role == TRADER and not profile.margin
        return profile.with_account_of(self.default) if plain and self.default else profile

    def _as_listed(self, name: str) -> Profile:
        if not _NAME.fullmatch(name):
            raise LogonRefusedError("bad SenderCompID", "use 1 to 64 printable ASCII characters")
        if name in self.reserved:
            raise LogonRefusedError(f"{name} is a simulated trader", "use another SenderCompID")
        listed = self._closest(name)
        if listed is None:
            return Profile(name, self._own_firm(name, bool(self._traders_of(name))))
        if listed.firm or listed.name == name:
            return replace(listed, name=name, firm=listed.firm or name)
        # A pattern lets in many names, and one of them may be that of a firm with passwords.
        passwords = self._passwords_of(name)
        barred = bool(passwords) and listed.password not in passwords
        return replace(listed, name=name, firm=self._own_firm(name, barred))

    def standing(self, name: str) -> Profile:
        """Of a member that is known already, and may since have left a closed list."""
        try:
            return self.profile_of(name)
        except LogonRefusedError:
            return Profile(name, self._own_firm(name, True))

    def _traders_of(self, firm: str) -> list[Profile]:
        """A firm of drop copies alone is there to watch the member of that name."""
        return [each for each in self.profiles if each.firm == firm and each.role != DROP_COPY]

    def _passwords_of(self, firm: str) -> list[str]:
        return [each.password for each in self._traders_of(firm) if each.password]

    def _own_firm(self, name: str, taken: bool) -> str:
        """A firm that no other name can get."""
        if not taken and not name.endswith(_UNLISTED):
            return name
        firm = name + _UNLISTED
        while any(firm in (each.firm, each.name) for each in self.profiles):
            firm += _UNLISTED
        return firm

    def profile_for(self, logon: Message) -> Profile:
        """The scenario's settings for the sender, with what its Logon asks for."""
        name = logon.get(49)
        listed = self.profile_of(name)
        wrong_user = listed.username and not _same(listed.username, logon.get(553))
        if wrong_user or (listed.password and not _same(listed.password, logon.get(554))):
            remedy = "send the scenario's values in Username (553) and Password (554)"
            raise LogonRefusedError(f"wrong username or password for {name}", remedy)
        return replace(
            listed,
            self_trade=_SELF_TRADE.get(logon.get(7928), listed.self_trade),
            cancel_on_disconnect=_asked(logon, 8013, listed.cancel_on_disconnect),
            reenter=_asked(logon, 9603, listed.reenter),
            extra_tags=_asked(logon, 9604, listed.extra_tags),
            position_notices=_asked(logon, 9620, listed.position_notices),
            auction_notices=_asked(logon, 9605, listed.auction_notices or listed.role == MAKER),
        )

    def profile_with(self, name: str, secret: str) -> Profile:
        """For a door with one secret, which is the password."""
        listed = self.profile_of(name)
        if listed.password and not compare_digest(
            listed.password.encode(), secret.encode(errors="replace")
        ):
            raise LogonRefusedError(f"wrong secret for {name}", "send the member's password")
        return listed

    def _closest(self, name: str) -> Profile | None:
        """The exact name wins, and then the longest pattern."""
        matches = [
            each for each in self.profiles if name == each.name or fnmatchcase(name, each.name)
        ]
        if matches:
            return max(matches, key=lambda each: (each.name == name, len(each.name)))
        if self.closed:
            remedy = "add it to the scenario's members, or use a name that is there"
            raise LogonRefusedError(f"{name} is not a member", remedy)
        return None


def _same(secret: str, sent: str) -> bool:
    return compare_digest(secret.encode(), sent.encode("latin-1"))


def _asked(logon: Message, tag: int, default: bool) -> bool:
    return logon.get(tag) == "Y" if logon.has(tag) else default
