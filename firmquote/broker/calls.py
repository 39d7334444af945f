"""One request as a handler sees it, and the table of handlers."""

import json
import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar
from urllib.parse import parse_qsl

import msgspec

from exchange.listing import Listing
from exchange.orders import Member
from exchange.reasons import Reason, RefusalError
from firmquote.broker.errors import BrokerError, invalid
from firmquote.broker.formats import named_id
from firmquote.runtime.runtime import Runtime
from firmquote.simulation.own_members import is_simulated
from firmquote.web.pace import Pace
from gateway.session.members import DROP_COPY, LogonRefusedError, Profile

T = TypeVar("T")
_PYTHON_SPELLINGS = {"True": "true", "False": "false"}


class Terms(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    """A query or body. What it does not name is refused."""


@dataclass
class Answer:
    """For a status other than 200. With no body, nothing is sent."""

    status: int
    body: Any = None


def authenticate(runtime: Runtime, key: str, secret: str) -> Profile:
    if not key:
        text = "send a member's name in APCA-API-KEY-ID, and its password in APCA-API-SECRET-KEY"
        raise BrokerError(401, f"unauthorized: {text}")
    try:
        profile = runtime.simulation.roster.profile_with(key, secret)
    except LogonRefusedError as refusal:
        text = str(refusal).replace("SenderCompID", "key ID")
        raise BrokerError(401, f"unauthorized: {text}") from None
    if is_simulated(key) or profile.role == DROP_COPY:
        text = f"{key} is a drop copy, or is named like the simulator's own members"
        raise BrokerError(401, f"unauthorized: {text}")
    return profile


class Call:
    def __init__(
        self, runtime: Runtime, pace: Pace, profile: Profile, subject: str, body: bytes
    ) -> None:
        self.runtime = runtime
        self.simulation = runtime.simulation
        self.directory = runtime.market.exchange.directory
        self.profile = profile
        self.name = profile.name
        self.subject = subject  # the part of the path that names something
        self.page = self.simulation.blotter.page(self.name)
        self._pace = pace
        self._body = body

    @property
    def now(self) -> int:
        return self.simulation.market.now

    @property
    def member(self) -> Member:
        """Reading admits nobody, so until its first order it is a blank."""
        return self.directory.members.get(self.name) or Member(self.profile.admission())

    def held(self, symbol: str) -> int:
        position = self.member.positions.get(symbol)
        return 0 if position is None else position.net()

    def body(self, kind: type[T]) -> T:
        return _read(self.sent(), kind, "body")

    def sent(self) -> Any:
        """The body, unchecked."""
        try:
            sent = json.loads(self._body or b"{}", parse_float=Decimal, parse_constant=Decimal)
        except (ValueError, ArithmeticError, RecursionError):
            raise BrokerError(400, "the body is not valid JSON") from None
        if isinstance(sent, dict):  # some SDKs send every key, with null or "" for none
            sent = {key: it for key, it in sent.items() if it is not None and it != ""}
        return sent

    def find(self, name: str) -> Listing | None:
        """By symbol or asset ID."""
        found = self.directory.listings.get(name.upper()) or self.directory.stocks.get(name.upper())
        if found is None and len(name) == len(named_id("")):
            everything = self.directory.everything()
            return next((it for it in everything if named_id(it.instrument.symbol) == name), None)
        return found

    def listing(self, name: str) -> Listing:
        if not name:
            raise invalid("symbol is required")
        return self.find(name) or self.directory.listing(name)  # which says why not

    async def pause(self) -> None:
        """Call between pieces of long work. The market may have moved when it returns."""
        await self._pace.pause()
        if self.simulation.market.broken:
            raise RefusalError(Reason.STOPPED)
        if self.simulation is not self.runtime.simulation:
            raise BrokerError(503, "the market was reset during the call")


def read_query(text: bytes, kind: type[T]) -> T:
    """A repeated parameter is a list, as one with commas is."""
    sent: dict[str, str] = {}
    for name, value in parse_qsl(text.decode("latin-1")):
        sent[name] = f"{sent[name]},{value}" if name in sent else value
    return _read({name: _PYTHON_SPELLINGS.get(it, it) for name, it in sent.items()}, kind, "query")


def _read(sent: object, kind: type[T], where: str) -> T:
    try:
        return msgspec.convert(sent, kind, strict=False)
    except (msgspec.ValidationError, UnicodeError) as error:
        text = str(error).replace("$.", "").replace("`", "")
        text = text.replace("Object contains unknown field", "this simulator does not take")
        raise invalid(f"{where}: {text.replace('Object missing', 'missing')}") from None


def listed(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, text.replace(" ", "").upper().split(","))))


Handler = Callable[[Call, Any], Awaitable[Any]]


@dataclass
class Route:
    method: str
    path: str
    handler: Handler
    query: type[Terms]


class Routes:
    """Plain look-ups, because a polling bot makes tens of thousands of calls."""

    def __init__(self) -> None:
        self.all: list[Route] = []
        self._fixed: dict[str, dict[str, Route]] = {}
        self._patterns: dict[re.Pattern[str], dict[str, Route]] = {}

    def __call__(self, method: str, path: str) -> Callable[[Handler], Handler]:
        """The handler's `query` annotation says which parameters it takes."""

        def add(handler: Handler) -> Handler:
            route = Route(method, path, handler, handler.__annotations__["query"])
            self.all.append(route)
            if "{" in path:
                pattern = re.compile(re.sub(r"\{\w+\}", "([^/]+)", path))
                self._patterns.setdefault(pattern, {})[method] = route
            else:
                self._fixed.setdefault(path, {})[method] = route
            return handler

        return add

    def find(self, method: str, path: str) -> tuple[Route, str]:
        path, subject = path.removesuffix("/"), ""
        methods = self._fixed.get(path)
        if methods is None:
            for pattern, each in self._patterns.items():
                if match := pattern.fullmatch(path):
                    methods, subject = each, match[1]
                    break
            else:
                raise BrokerError(404, f"this simulator does not serve {path or '/'}")
        if method not in methods:
            raise BrokerError(405, f"{path} takes only {', '.join(methods)} in this simulator")
        return methods[method], subject


route = Routes()
