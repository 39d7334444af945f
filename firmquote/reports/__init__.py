"""Reports on what the market has done.

`gather` runs for each event and only counts. The modules here turn its counts into tables.
"""
