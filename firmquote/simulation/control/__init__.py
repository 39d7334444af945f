"""What a test can do to the market, over HTTP or from a scenario's script."""
