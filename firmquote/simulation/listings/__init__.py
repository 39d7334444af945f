"""Which series are listed, and at what ticks."""

from firmquote.simulation.listings.lister import Listings

__all__ = ["Listings"]
