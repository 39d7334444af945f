"""How a scenario's options end."""

from exchange.instruments import Series


class ClearingRules:
    def __init__(self, delivery: bool, european: set[str], seed: int) -> None:
        self.delivery = delivery
        self.european = european  # roots, which settle in cash whatever the others do
        self.seed = seed

    def delivers(self, series: Series) -> bool:
        return self.delivery and series.root not in self.european
