"""The trading client."""
