"""A maker's MassQuote (35=i), and the entries that its answer refuses."""

import re
from dataclasses import KW_ONLY, dataclass
from typing import Final

from firmquote.client.errors import RejectedError
from firmquote.client.fix.codec import Fields, Received, fields
from firmquote.client.prices import Price, price_text

# Text (58) words the first few refusals, each after its entry's ID.
_ENTRY_ID: Final = re.compile(r"(?:^|; )(entry-\d+): ")


@dataclass(frozen=True, slots=True)
class QuoteEntry:
    """One series of a mass quote. A side without a price is pulled."""

    symbol: str
    bid: Price | None = None
    offer: Price | None = None
    size: int = 10
    _: KW_ONLY
    bid_size: int | None = None
    offer_size: int | None = None


def mass_quote(quote_id: str, venue: str | None, entries: list[QuoteEntry]) -> Fields:
    pairs: list[tuple[int, object]] = [(117, quote_id), (100, venue), (296, 1), (302, 1)]
    pairs += [(304, len(entries)), (295, len(entries))]
    for number, entry in enumerate(entries):
        bid, bid_size = _side(entry.bid, entry.bid_size, entry.size)
        offer, offer_size = _side(entry.offer, entry.offer_size, entry.size)
        pairs += [(299, f"entry-{number}"), (55, entry.symbol), (132, bid), (133, offer)]
        pairs += [(134, bid_size), (135, offer_size)]
    return fields(pairs)


def _side(price: Price | None, size: int | None, usual: int) -> tuple[str | None, int]:
    return (None, 0) if price is None else (price_text(price), usual if size is None else size)


def refused_entries(answer: Received) -> dict[int, RejectedError]:
    """By their places in the request."""
    parts = _ENTRY_ID.split(answer.get(58, ""))
    words = dict(zip(parts[1::2], parts[2::2], strict=True))
    return {
        int(entry[299].removeprefix("entry-")): RejectedError(
            words.get(entry[299], f"refused with reason {entry[368]}"), int(entry[368])
        )
        for entry in answer.entries(299)
    }
