"""Which stock or series a message's fields name."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Final

from firmquote.client.symbols import OptionType, osi_symbol, parse_osi

_NO_SYMBOL: Final = ("[N/A]", "N/A", "*")
_TYPES: Final[dict[str, OptionType]] = {"1": "call", "0": "put", "OC": "call", "OP": "put"}


def symbol_in(message: Mapping[int, str]) -> str:
    """A stock's name or an unpadded OSI symbol. Reports name a series as its order did."""
    symbol = message.get(55, "").replace(" ", "")
    for tag in (48, 455, 107):
        if tag in message:
            with suppress(ValueError):
                return osi_symbol(*parse_osi(message[tag]))
    if symbol in _NO_SYMBOL:
        symbol = message.get(48) or message.get(311) or message.get(309) or symbol
    kind = _TYPES.get(message.get(201) or message.get(461, "")[:2])
    if kind is not None and 202 in message:
        month = message.get(541) or message.get(200, "")
        day = month[6:] or message.get(205, "").lstrip("0").zfill(2)
        with suppress(ValueError):  # as when 55 is the whole symbol already
            return osi_symbol(symbol, month[:6] + day, kind, message[202])
    return symbol
