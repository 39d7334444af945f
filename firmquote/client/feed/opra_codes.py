"""OPRA's one-letter codes. Each member's value is the letter on the wire."""

from enum import StrEnum


class Condition(StrEnum):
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


class SaleType(StrEnum):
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


class ControlType(StrEnum):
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
