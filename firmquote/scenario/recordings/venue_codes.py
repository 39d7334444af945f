"""Each vendor's numbers for the options venues, as the codes of OPRA's letters."""

from string import ascii_uppercase

DATABENTO = {at: ord(it) for at, it in enumerate("ABCDEHIJMN PQTWXZU", 20) if it != " "}
DATABENTO[61] = ord("S")

_POLYGON = {str(at): letter for at, letter in enumerate(ascii_uppercase, 300)}
_THETADATA = "1 Q,4 A,5 C,6 I,7 N,9 X,11 B,22 J,31 H,42 W,43 M,47 T,60 Z,65 E,69 P,73 U"
_NAMES = "AMEX A,BOX B,CBOE C,ISE I,MIAX M,ARCA N,NOM Q,BX T,C2 W,PHLX X,BZX Z,BATS Z"


def _table(text: str) -> dict[str, str]:
    return dict(map(str.split, text.split(",")))


def csv_venues(thetadata: bool) -> dict[str, int]:
    """Small numbers are ThetaData's only in its files. O is OPRA itself."""
    letters = {letter: letter for letter in ascii_uppercase} | _POLYGON | _table(_NAMES)
    letters |= _table(_THETADATA) if thetadata else {}
    return {cell: ord(letter) for cell, letter in letters.items() if letter != "O"}
