"""Filters that several lists take."""

from typing import Annotated

from fastapi import HTTPException, Query

from exchange.instruments import root_of

WithCrowd = Annotated[bool, Query(description="False leaves out the simulated traders")]


def names_in(text: str) -> set[str]:
    return {name for name in text.split(",") if name}


def types_in(text: str, known: tuple[str, ...]) -> set[str]:
    """None stands for all."""
    types = names_in(text) or set(known)
    if unknown := sorted(types.difference(known)):
        raise HTTPException(422, f"types: {unknown[0]} is not one of {', '.join(known)}")
    return types


def covers(name: str, symbol: str) -> bool:
    """Whether a filter lets a symbol through: none, itself or its root."""
    return name in ("", symbol) or name == root_of(symbol)
