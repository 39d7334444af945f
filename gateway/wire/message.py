"""A message that has been read: its values, under a layout that it shares with others."""

from typing import Final

from mypy_extensions import i64, mypyc_attr

from gateway.wire.dictionary import DATA_AFTER

_COMMON: Final = 1024  # tags below this are found without the dictionary
_FAR: Final = 255
_OF_THE_SESSION: Final = [34, 43, 49, 52, 56]


class Layout:
    """The tags of a message, in order. An engine sends the same few layouts again and again."""

    def __init__(self, tags: list[int]) -> None:
        self.tags = tags
        self.places = {tag: at for at, tag in enumerate(tags)}  # of a repeated tag, the last
        for tag in _OF_THE_SESSION:  # but a stray one in the body must not pass for the header's
            if tag in self.places:
                self.places[tag] = tags.index(tag)
        self.has_data = not self.places.keys().isdisjoint(DATA_AFTER)
        # By tag: zero if it is absent, or else its place counted from one.
        near = bytearray(_COMMON)
        self.has_rare = False
        for tag, at in self.places.items():
            if 0 <= tag < _COMMON:
                near[tag] = min(at + 1, _FAR)
            else:
                self.has_rare = True
        self.near = bytes(near)
        # The validator's notes: who last passed such a message, its values, and where the decimals
        # and the other values with a form are.
        self.passed_by: object = None
        self.passed: list[str] = []
        self.decimals: list[int] = []
        self.formed: list[int] = []
        # The application's note: which of these tags need more than a plain message does.
        self.screened: object = None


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
        self.hollow = False  # some value is empty
        self._near = layout.near

    def has(self, tag: i64) -> bool:
        if tag < _COMMON:
            return self._near[tag] != 0
        return self.layout.has_rare and tag in self.layout.places

    def get(self, tag: i64) -> str:
        """The tag's value, or nothing. `Layout` says which of a repeated tag's counts."""
        if tag < _COMMON:
            at: i64 = self._near[tag]
            if at != _FAR:
                return self.values[at - 1] if at else ""
        elif not self.has(tag):
            return ""
        return self.values[self.layout.places[tag]]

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
