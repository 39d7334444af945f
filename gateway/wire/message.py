"""A message that has been read: its values, under a layout that it shares with others."""

from typing import Final

from mypy_extensions import i64, mypyc_attr

_HINTS: Final = 256
_ABSENT: Final = 255
_ASK: Final = 254


class Layout:
    """The tags of a message, in order. An engine sends the same few layouts again and again."""

    def __init__(self, tags: list[int]) -> None:
        self.tags = tags
        self.places = {tag: at for at, tag in enumerate(tags)}  # of a repeated tag, the last
        # By a tag's low byte. It answers nearly every look without the dictionary.
        hints = bytearray([_ABSENT]) * _HINTS
        for tag, at in self.places.items():
            alone = hints[tag % _HINTS] == _ABSENT and at < _ASK
            hints[tag % _HINTS] = at if alone else _ASK
        self._hints = bytes(hints)
        # The validator's notes: who last passed a message of this layout, and its values.
        self.passed_by: object = None
        self.passed: list[str] = []
        # The application's note: which of these tags need more than a plain message does.
        self.screened: object = None

    def place(self, tag: i64) -> i64:
        """Where the tag is, or -1."""
        at = i64(self._hints[tag & (_HINTS - 1)])
        if at == _ABSENT:
            return -1
        if at == _ASK:
            return self.places.get(tag, -1)
        return at if self.tags[at] == tag else -1


_EMPTY: Final = Layout([])


@mypyc_attr(acyclic=True, free_list_len=1)
class Message:
    """`garbled` says why the bytes were not a message, and then nothing else counts."""

    def __init__(self, raw: str, version: str, layout: Layout, values: list[str]) -> None:
        self.raw = raw
        self.version = version
        self.layout = layout
        self.tags = layout.tags
        self.values = values
        self.kind = values[0] if values else ""
        self.garbled = ""
        self.too_large = False

    def has(self, tag: i64) -> bool:
        return self.layout.place(tag) >= 0

    def get(self, tag: i64) -> str:
        """The tag's last value, or nothing."""
        at = self.layout.place(tag)
        return "" if at < 0 else self.values[at]

    @property
    def fields(self) -> dict[int, str]:
        """A new dictionary each time, so not for the path of every message."""
        return {tag: self.values[at] for tag, at in self.layout.places.items()}

    def entries(self, first: int) -> list[dict[int, str]]:
        """The entries of a group, each from its first tag up to the next entry."""
        found: list[dict[int, str]] = []
        for index, tag in enumerate(self.tags):
            if tag == first:
                found.append({})
            if found:
                found[-1][tag] = self.values[index]
        return found


def no_message(raw: str = "", why: str = "") -> Message:
    message = Message(raw, "", _EMPTY, [])
    message.garbled = why
    return message
