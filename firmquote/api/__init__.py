"""The HTTP control API. A call returns after its effects were written to FIX and the feed."""
