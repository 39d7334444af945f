"""What a carry-over did, in words."""

from firmquote.common.new_york import to_datetime


def moment(time: int) -> str:
    return to_datetime(time).isoformat(timespec="milliseconds")


class Account:
    def __init__(self) -> None:
        self.now = 0
        self.first = ""  # the first step that differs
        self.differing = 0
        self.amended = 0
        self.lines: list[str] = []
        self.inferences: list[str] = []
        self.ids_in_doubt = False

    def say(self, text: str) -> None:
        self.lines.append(f"{moment(self.now)} {text}")

    def infer(self, text: str) -> None:
        """For what no report says, and the digest does not confirm."""
        self.say(f"INFERRED: {text}")
        self.inferences.append(self.lines[-1])

    def summary(self) -> str:
        return (
            f"{self.differing:,} of the steps gave other events under this release's rules, first"
            f" {self.first}. The members' reports stand: {self.amended:,} amended to agree with"
            f" them, {len(self.inferences):,} inferred where there are none"
        )
