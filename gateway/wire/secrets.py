"""Hides passwords and raw data in a message that a person may read, garbled or not."""

import re
from typing import Final

_MASK: Final = "***"
_PASSWORDS: Final = ("554", "925")
_LENGTH_TAGS: Final = {"91": "90", "96": "95", "1402": "1401", "1404": "1403"}
_SUSPECT: Final = re.compile(r"(554|925|96|91|1402|1404)(?: *=|(?<=\x01554|\x01925)(?![0-9]+=))")
_NEXT_FIELD: Final = re.compile(r"\x01[0-9]+=|\x01?\Z")
_LENGTH: Final = re.compile(r"(?<![0-9])0*(90|95|1401|1403)=0*([0-9]{1,9})")


def masked(raw: str, mend_lengths: bool = False) -> str:
    """`mend_lengths` has each length field count the mask, so that a parser can still follow."""
    parts: list[str] = []
    done = at = 0
    while (found := _SUSPECT.search(raw, at)) is not None:
        at = found.end()
        if not _is_secret(raw, found.start(), found[1]):
            continue
        before, end = raw[done:at], at
        # Data may hold SOH, and what looks like fields, as far as its length says.
        for length in reversed(list(_LENGTH.finditer(before))):
            if length[1] == _LENGTH_TAGS.get(found[1]):
                end = min(at + int(length[2]), len(raw))
                if mend_lengths:
                    before = f"{before[: length.start(2)]}{len(_MASK)}{before[length.end(2) :]}"
                break
        following = _NEXT_FIELD.search(raw, end)
        parts += [before, _MASK]
        done = at = len(raw) if following is None else following.start()
    return "".join(parts) + raw[done:] if parts else raw


def _is_secret(raw: str, at: int, tag: str) -> bool:
    """Whether these digits are the whole tag, or may be that after a lost SOH."""
    start = at
    while start and "0" <= raw[start - 1] <= "9":
        start -= 1
    if not raw[start:at].strip("0"):
        return True
    is_field = start > 0 and raw[start - 1] == "\x01"
    return not is_field and (tag in _PASSWORDS or raw[max(start - 3, 0) : start] == "95=")
