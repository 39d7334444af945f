"""The market: commands in, events out. No I/O, wall clock, logging or randomness."""
