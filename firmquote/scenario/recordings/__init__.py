"""Reads recorded market data into an index on disk. `recording.py` is the way in."""
