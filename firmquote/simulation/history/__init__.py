"""A recording as the market. docs/reference/history.md describes it."""
