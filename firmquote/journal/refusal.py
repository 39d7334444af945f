"""The refusal of a damaged folder, which always names the way out."""

import shlex
from pathlib import Path

from firmquote.common.errors import UserError


class DamageError(UserError):
    def __init__(self, path: Path, what: str) -> None:
        self.finding = f"{path} {what}"
        super().__init__(
            f"{self.finding}; nothing was changed. Restore the folder from a backup, or run"
            f" `firmquote salvage {shlex.quote(str(path.parent))} COPY` to copy what is sound and"
            " list what is missing"
        )
