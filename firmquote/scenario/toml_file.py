"""Reads one file of a scenario, and says in a line why it cannot be read."""

import errno
import re
import tomllib
import unicodedata
from decimal import Decimal
from pathlib import Path

from firmquote.common.errors import UserError
from firmquote.common.text_file import decode, undecodable
from firmquote.scenario.mistakes import Tree

_LARGEST_FILE = 256 << 20
_DEEPEST = 32
_MOST_BITS = 14_000  # Python will not print a longer number
# tomllib needs memory by the square of a dotted key's length.
_ENDLESS_KEY = re.compile(
    r"""(?:^|[{,])[ \t\[]*+(?:(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){200}""",
    re.MULTILINE,
)
_TOO_DEEP = f"tables or lists are nested over {_DEEPEST} deep"
_TOO_LONG = "a number has too many digits"


def read_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        data = file.read(_LARGEST_FILE + 1)
    if len(data) > _LARGEST_FILE:
        raise OSError(errno.EFBIG, f"the file is over {_LARGEST_FILE >> 20} MB")
    return data


def read_toml(path: Path) -> Tree:
    try:
        text = decode(read_bytes(path))
        if _ENDLESS_KEY.search(text):
            raise UserError(f"{path}: {_TOO_DEEP}")
        tree = tomllib.loads(text, parse_float=Decimal)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        raise UserError(f"{path}: {undecodable(error)}") from None
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path}: not valid TOML: {error}{_syntax_hint(text, error)}") from None
    except RecursionError:
        raise UserError(f"{path}: {_TOO_DEEP}") from None
    except (ValueError, ArithmeticError):
        raise UserError(f"{path}: {_TOO_LONG}") from None
    _check_bulk(path, tree, 0)
    return tree


def _check_bulk(path: Path, value: object, depth: int) -> None:
    if depth > _DEEPEST:
        raise UserError(f"{path}: {_TOO_DEEP}")
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            _check_bulk(path, each, depth + 1)
    elif (isinstance(value, int) and value.bit_length() > _MOST_BITS) or (
        isinstance(value, Decimal) and abs(value.adjusted()) > _MOST_BITS
    ):
        raise UserError(f"{path}: {_TOO_LONG}")


def _syntax_hint(text: str, error: tomllib.TOMLDecodeError) -> str:
    """For the mistakes that look right in an editor. The line may hold a password, so no quote."""
    place = re.search(r"line (\d+), column (\d+)", str(error))
    if place is None:
        return ""
    line = text.split("\n")[int(place[1]) - 1]
    character = line[int(place[2]) - 1 :][:1]
    if not character.isascii():
        return f"; retype the {unicodedata.name(character, 'character').lower()} there in ASCII"
    return "; put text that has backslashes in 'single quotes'" if "\\" in line else ""
