"""Outside bots, as processes that are pointed at one of our markets."""
