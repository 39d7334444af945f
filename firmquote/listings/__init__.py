"""Which series are listed, and at what ticks."""

from firmquote.listings.keeper import Listings

__all__ = ["Listings"]
