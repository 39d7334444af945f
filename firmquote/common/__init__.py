"""Small things with no knowledge of the market."""
