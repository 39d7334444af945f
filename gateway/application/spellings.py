"""The instrument of an order or a quote, with the way to repeat its name."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.directory import Directory
from exchange.instruments import unpadded
from gateway.application.symbology import as_sent

_KEPT: Final = 250_000


@mypyc_attr(acyclic=True)
class Spelling:
    def __init__(self, symbol: str, memo: str) -> None:
        self.symbol = symbol
        self.memo = memo
        self.underlying = ""  # known only if it is listed


class Spellings:
    """For a Symbol (55) that stands alone. Orders share its strings, to save memory and hashing."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._known: dict[str, Spelling] = {}

    def of(self, sent: str) -> Spelling:
        known = self._known.get(sent)
        if known is None:
            known = Spelling(unpadded(sent), as_sent({55: sent}))
            listing = self._directory.listings.get(known.symbol) or self._directory.stocks.get(sent)
            if listing is not None:
                if len(self._known) >= _KEPT:
                    self._known.clear()
                known.symbol = listing.instrument.symbol
                known.underlying = listing.instrument.underlying
                self._known[sent] = known
        return known
