"""Tells the simulator's own members by name.

The crowd is the simulated traders. The built-in members act for a test, so the timeline counts
them as real.
"""

from gateway.session.members import BUILT_IN


def is_built_in(name: str) -> bool:
    return name.startswith(BUILT_IN)


def is_own(name: str, crowd: list[str]) -> bool:
    """Exact, once the crowd has joined and given its names."""
    return name in crowd or is_built_in(name)


def named_like_crowd(name: str) -> bool:
    """For when it has not: a journal is replayed before the crowd joins."""
    return name.startswith("SIM-") or name.endswith("-SIM")


def is_simulated(name: str) -> bool:
    """As `is_own`, by the name alone."""
    return is_built_in(name) or named_like_crowd(name)
