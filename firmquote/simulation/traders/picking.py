"""Which series the simulated customers turn to."""

from typing import Final

from exchange.listing import Listing
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.makers import Makers

_TRIES: Final = 100


class Picker:
    """Each series that it gives is up to date."""

    def __init__(self, desk: Desk, makers: Makers) -> None:
        self._desk = desk
        self._makers = makers

    def _class(self) -> list[Listing]:
        return self._desk.random.choice(
            [each for each in self._desk.directory.roots.values() if each]
        )

    def any(self) -> Listing:
        return self._quoted(self._desk.random.choice(self._class()))

    def popular(self) -> Listing:
        """By liquidity, so mostly near the money and near expiry."""
        desk, listings = self._desk, self._class()
        listing = listings[0]
        for _ in range(_TRIES):
            listing = desk.random.choice(listings)
            if desk.random.random() < desk.values.liquidity(listing.series(), desk.market.now):
                break
        return self._quoted(listing)

    def remote(self) -> Listing:
        """For disruptions: in the last expiry, away from most bots."""
        listings = self._class()
        last = max(listing.series().expiry for listing in listings)
        farthest = [listing for listing in listings if listing.series().expiry == last]
        return self._quoted(self._desk.random.choice(farthest))

    def _quoted(self, listing: Listing) -> Listing:
        self._makers.update([listing])
        return listing
