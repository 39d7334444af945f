"""A recording as the market. docs/history.md describes it."""
