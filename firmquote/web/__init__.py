"""What the HTTP doors share: the guard, the limits on connections, and the way to the market."""
