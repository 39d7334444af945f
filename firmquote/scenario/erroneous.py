"""The thresholds for reviewing a trade, by reference price."""

from decimal import Decimal

from pydantic import Field

from firmquote.scenario.fields import Section, Table, rows


class ErroneousTrades(Section):
    stock_percent: Table = rows("0 10, 25.0001 5, 50.0001 3")
    option_amount: Table = rows("0 0.25, 2 0.40, 5.0001 0.50, 10.0001 0.80, 20.0001 1.00")
    window: Decimal = Field(default=Decimal(1800), gt=0, le=86_400)
