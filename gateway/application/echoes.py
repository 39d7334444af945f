"""What answers repeat of a request. An order keeps it in its memo, which the journal stores.

A plain memo is ready to send: Account (1), the naming fields and PositionEffect (77). One with
more starts with SOH, and is worded anew for each version, message type and reader.
"""

from typing import Final

from exchange.reasons import Reason, RefusalError
from gateway.application.screening import unusual_in
from gateway.application.symbology import for_version
from gateway.wire.dictionary import SOH
from gateway.wire.message import Message
from gateway.wire.values import whole_number

# A header tag, and the one that takes an answer back the same way.
_WAY_BACK: Final = {115: 128, 116: 129, 144: 145, 50: 57, 142: 143}
# By message type, the body fields that the stock dictionaries allow.
_ON_42: Final = {"8": [109, 76, 1, 18, 77], "9": [109, 76, 1]}
_ON_44: Final = {"8": [526, 583, 548, 1, 18, 77], "9": [526, 583, 1], "r": [526], "b": [1]}
_KEPT: Final = frozenset([*_WAY_BACK, *_ON_42["8"], *_ON_44["8"], 40])
_OF_A_REQUEST: Final = frozenset([*_WAY_BACK, 526, 583])
PARTY_TAGS: Final = frozenset([453, 448, 447, 452, 802, 523, 803])
_PARTY_SOURCES: Final = frozenset("123456789ABCDEFGHI")
_PARTY_ROLES: Final = frozenset(range(1, 39)) - {23}
_LAST_SUB_ID_TYPE: Final = 26
_LONGEST_PARTIES: Final = 2000


class Echo:
    def __init__(self, memo: str = "") -> None:
        self.fields: dict[int, str] = {}
        self.parties = ""  # the group's entries, without its count
        self.naming = ""
        for pair in memo.split(SOH):
            if pair:
                label, _, value = pair.partition("=")
                tag = whole_number(label)
                if tag in _KEPT:
                    self.fields[tag] = value
                elif tag in PARTY_TAGS:
                    self.parties += pair + SOH
                else:
                    self.naming += pair + SOH

    def take(self, message: Message) -> None:
        """Adds what the table says to echo. The rest stays, as a replace needs."""
        for tag in unusual_in(message).echoed:
            if tag == 448:
                self.parties = _parties(message)
            elif tag in _KEPT and (tag != 77 or message.get(77) in ("O", "C")):
                self.fields[tag] = message.get(tag)

    def put(self, tag: int, value: str) -> None:
        if value:
            self.fields[tag] = value
        else:
            self.fields.pop(tag, None)

    def answer(self, request: "Echo") -> None:
        """An answer about an order goes to whoever asked, under the request's own IDs."""
        if not request.fields.keys().isdisjoint(_WAY_BACK):
            for tag in _WAY_BACK:
                self.fields.pop(tag, None)
        for tag, value in request.fields.items():
            if tag in _OF_A_REQUEST or (tag != 1 and tag not in self.fields):
                self.fields[tag] = value
        if 109 not in self.fields:
            self.parties = self.parties or request.parties

    def party_ids(self, role: str = "") -> set[str]:
        """Those in one PartyRole (452), or all. ClientID (109) is a party too."""
        entries = (SOH + self.parties + _client(self.fields.get(109, ""))).split(SOH + "448=")
        wanted = [each for each in entries[1:] if not role or f"\x01452={role}\x01" in each + SOH]
        return {each.partition(SOH)[0] for each in wanted}

    def check_size(self) -> None:
        """Every report of an order repeats its parties, and memory keeps them."""
        if len(self.parties) > _LONGEST_PARTIES:
            self.parties = ""
            text = f"NoPartyIDs (453) is too long; use at most {_LONGEST_PARTIES} characters"
            raise RefusalError(Reason.UNSUPPORTED, text)

    def memo(self) -> str:
        memo, more = self.naming, self.parties
        for tag, value in self.fields.items():
            if tag == 1:
                memo = f"1={value}\x01{memo}"
            elif tag == 77:
                memo = f"{memo}77={value}\x01"
            else:
                more += f"{tag}={value}\x01"
        return SOH + more + memo if more else memo

    def header(self) -> str:
        text = ""
        for tag, value in self.fields.items():
            if tag in _WAY_BACK:
                text += f"{_WAY_BACK[tag]}={value}\x01"
        return text

    def body(self, kind: str, is_42: bool, copy_of: str = "") -> str:
        """In a drop copy, 109 or the first party is the member whose order it is."""
        text = ""
        for tag in (_ON_42 if is_42 else _ON_44).get(kind, []):
            value = copy_of if copy_of and tag == 109 else self.fields.get(tag, "")
            if value:
                text += f"{tag}={value}\x01"
        if not is_42 and (kind == "8" or kind == "b"):
            parties = _client(copy_of) + (self.parties or _client(self.fields.get(109, "")))
            if parties:
                text += f"453={(SOH + parties).count(SOH + '448=')}\x01{parties}"
            if copy_of:
                text += "797=Y\x01"
        return text + for_version(self.naming, is_42) if kind == "8" else text


def is_plain(memo: str) -> bool:
    return not memo or ord(memo[0]) != 1


def echo_of(message: Message) -> Echo:
    echo = Echo()
    echo.take(message)
    return echo


def way_back(message: Message) -> str:
    """The header fields of an answer. They go first, before its body."""
    return "".join(
        [f"{back}={message.get(tag)}\x01" for tag, back in _WAY_BACK.items() if message.has(tag)]
    )


def _client(name: str) -> str:
    return f"448={name}\x01447=D\x01452=3\x01" if name else ""


def _parties(message: Message) -> str:
    """In the dictionary's order, and without codes that it lacks, which an engine would reject."""
    entries: list[dict[int, str]] = []
    sub_ids: list[list[str]] = []
    for at, tag in enumerate(message.tags):
        value = message.values[at]
        if tag == 448:
            entries.append({448: value})
            sub_ids.append([])
        elif not entries:
            continue
        elif tag == 447 and value in _PARTY_SOURCES:
            entries[-1][tag] = value
        elif tag == 452 and whole_number(value) in _PARTY_ROLES:
            entries[-1][tag] = str(whole_number(value))
        elif tag == 523:
            sub_ids[-1].append(f"523={value}\x01")
        elif tag == 803 and sub_ids[-1] and 0 < whole_number(value) <= _LAST_SUB_ID_TYPE:
            sub_id = sub_ids[-1][-1].partition(SOH)[0]
            sub_ids[-1][-1] = f"{sub_id}\x01803={whole_number(value)}\x01"
    parts: list[str] = []
    for entry, subs in zip(entries, sub_ids, strict=True):
        parts += [f"{tag}={entry[tag]}\x01" for tag in (448, 447, 452) if tag in entry]
        if subs:
            parts += [f"802={len(subs)}\x01", *subs]
    return "".join(parts)
