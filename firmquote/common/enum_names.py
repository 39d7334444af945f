"""The engine's constants as users read and write them: MARKET_MAKER is market-maker."""

from enum import Enum


def word(constant: Enum) -> str:
    return constant.name.lower().replace("_", "-")


def constant_name(text: str) -> str:
    return text.upper().replace("-", "_")
