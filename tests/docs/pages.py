"""The manual as data: its pages, and their code blocks, links and anchors."""

import re
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[2]


@dataclass
class Block:
    where: str
    language: str
    code: str
    note: str  # the comment on the line before it, if any
    prints: str  # the `text` block that follows it directly, if any

    @property
    def runs(self):
        return self.note != "not run"

    @property
    def saved_as(self):
        return self.note.removeprefix("save as ") if self.note.startswith("save as ") else ""


def _note(token):
    found = token and re.fullmatch(r"<!-- (.*) -->", token.content.strip())
    return found[1] if found else ""


class Page:
    def __init__(self, path):
        self.path, self.name = path, path.relative_to(ROOT).as_posix()
        self._tokens = MarkdownIt().enable("table").parse(path.read_text(encoding="utf-8"))

    def __str__(self):
        return self.name

    def blocks(self, *languages):
        tokens = self._tokens
        neighbours = zip([None, *tokens[:-1]], tokens, [*tokens[1:], None], strict=True)
        return [
            Block(
                f"{self.name}:{token.map[0] + 1}",
                token.info,
                token.content,
                note=_note(before),
                prints=after.content if after and after.info == "text" else "",
            )
            for before, token, after in neighbours
            if token.type == "fence" and (not languages or token.info in languages)
        ]

    def has_table(self):
        return any(token.type == "table_open" for token in self._tokens)

    def _inline(self):
        return [child for token in self._tokens for child in token.children or []]

    def code_spans(self):
        return [each.content for each in self._inline() if each.type == "code_inline"]

    def links(self):
        """Those within the project, each as a path and an anchor."""
        targets = [each.attrGet("href") or each.attrGet("src") for each in self._inline()]
        parts = [each.partition("#") for each in targets if each and "://" not in each]
        return [
            ((self.path.parent / file).resolve() if file else self.path, anchor)
            for file, _, anchor in parts
        ]

    def anchors(self):
        """As GitHub makes them from the headings."""
        return {
            re.sub(r"[^\w\- ]", "", self._tokens[index + 1].content.lower()).replace(" ", "-")
            for index, token in enumerate(self._tokens)
            if token.type == "heading_open"
        }


README = Page(ROOT / "README.md")
PAGES = [README, *map(Page, sorted((ROOT / "docs").rglob("*.md")))]
