"""OPRA's one-letter codes. Each member's value is the letter on the wire."""

from enum import StrEnum
from typing import Self


class Code(StrEnum):
    """OPRA adds letters over time. One that is not listed keeps its value, named UNKNOWN."""

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        if not isinstance(value, str) or len(value) != 1:
            return None
        code = str.__new__(cls, value)
        code._name_, code._value_ = "UNKNOWN", value
        return code

    @property
    def known(self) -> bool:
        return self._name_ != "UNKNOWN"


class Condition(Code):
    """The type of a quote."""

    REGULAR = " "
    AUTO_EXECUTION = "A"
    CUSTOMER_BID = "B"
    CUSTOMER_OFFER = "O"
    CUSTOMER_BOTH = "C"
    OFFER_NOT_FIRM = "X"
    BID_NOT_FIRM = "Y"
    NOT_FIRM = "F"
    ROTATION = "R"
    HALTED = "T"
    INDICATIVE = "I"


class SaleType(Code):
    """The type of a last sale, under OPRA's mnemonic."""

    AUTO = "I"
    ISOI = "S"
    REOP = "J"
    CNCL = "C"
    CNCO = "E"
    CNOL = "G"
    CANC = "A"
    LATE = "D"
    OSEQ = "B"
    OPNL = "H"
    OPEN = "F"
    SLAN = "a"
    SLAI = "b"
    SLCN = "c"
    SCLI = "d"
    SLFT = "e"
    MLET = "f"
    MLAT = "g"
    MLCT = "h"
    MLFT = "i"
    MESL = "j"
    TLAT = "k"
    MASL = "l"
    MFSL = "m"
    TLET = "n"
    TLCT = "o"
    TLFT = "p"
    TESL = "q"
    TASL = "r"
    TFSL = "s"
    CBMO = "t"
    MCTP = "u"
    EXHT = "v"


class ControlType(Code):
    """The type of a control message."""

    START_OF_DAY = "C"
    END_OF_DAY = "J"
    LINE_INTEGRITY = "N"
    RESET = "K"
    START_OF_OPEN_INTEREST = "L"
    END_OF_OPEN_INTEREST = "M"
    START_OF_SUMMARIES = "E"
    END_OF_SUMMARIES = "F"
    BACKUP_SITE_ACTIVE = "P"
