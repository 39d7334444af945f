"""The sum of some sales in one instrument on one venue."""


class Tally:
    def __init__(self) -> None:
        self.volume = 0
        self.open = 0
        self.high = 0
        self.low = 0
        self.last = 0

    def add(self, price: int, size: int) -> None:
        if self.volume == 0:
            self.open = self.high = self.low = price
        self.volume += size
        self.high = max(self.high, price)
        self.low = min(self.low, price)
        self.last = price

    def copy(self) -> "Tally":
        other = Tally()
        other.volume, other.open, other.last = self.volume, self.open, self.last
        other.high, other.low = self.high, self.low
        return other
