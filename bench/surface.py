"""Draws the model beside a real chain: python bench/surface.py LEAN_DATA PICTURE.png.

LEAN_DATA is the Data folder of QuantConnect's LEAN. Needs matplotlib.
"""

import sys
from datetime import date, datetime
from pathlib import Path
from zipfile import ZipFile

import matplotlib.pyplot as plt
from matplotlib.colors import LogNorm

from exchange.instruments import OptionClass, Series
from exchange.prices import CENT, DOLLAR, Ticks
from firmquote.common.new_york import to_nanoseconds
from firmquote.scenario.loading import load_scenario
from firmquote.simulation.model.greeks import implied
from firmquote.simulation.model.model import Model
from firmquote.simulation.model.variance_clock import DAY, YEAR

NOON = datetime(2015, 12, 24, 12)
RATE = 0.005
GOOG = OptionClass("GOOG", "GOOG", Ticks(CENT, CENT))
EXPIRIES = [date(2016, 1, 8), date(2016, 1, 22), date(2016, 2, 19), date(2016, 6, 17)]
EXPIRIES += [date(2017, 1, 20)]
# All else is the default.
STOCK = {"volatility": 0.2, "term_structure": 1.35}
STOCK["events"] = [{"at": "2016-02-01T16:00:00", "move": 0.07}]


def midpoints(path: Path) -> dict[str, float]:
    """By file name, the last quote before noon if it has two sides."""
    found = {}
    with ZipFile(path) as files:
        for name in files.namelist():
            rows = [line.split(",") for line in files.read(name).decode().split()]
            rows = [row for row in rows if int(row[0]) < 12 * 3_600_000]
            if rows and rows[-1][4] and rows[-1][9]:
                found[name] = (int(rows[-1][4]) + int(rows[-1][9])) / 2
    return found


def main() -> None:
    data, now = Path(sys.argv[1]), to_nanoseconds(NOON)
    [stock] = midpoints(data / "equity/usa/minute/goog/20151224_quote.zip").values()
    real = {}
    for name, price in midpoints(
        data / "option/usa/minute/goog/20151224_quote_american.zip"
    ).items():
        right, strike, expiry = name.removesuffix(".csv").split("_")[-3:]
        real[Series(GOOG, date.fromisoformat(expiry), right == "call", int(strike))] = price
    settings = {
        "clock": {"calendar": "new-york"},
        "stocks": {"GOOG": {"price": round(stock / DOLLAR), **STOCK}},
        "traders": {"interest_rate": RATE},
    }
    model = Model(load_scenario("default", settings), now)
    ours = {series: model.value_if(series, now, round(stock)) for series in real}

    figure, axes = plt.subplots(1, 2, figsize=(11, 4), sharey=True, layout="constrained")
    for plot, title, prices in zip(
        axes, ("GOOG at noon on 24 December 2015", "The model"), (real, ours), strict=True
    ):
        for expiry in EXPIRIES:
            points = []
            for series in sorted(real, key=lambda each: each.strike):
                near = 0.75 < series.strike / stock < 1.25 and real[series] >= 20 * CENT
                if series.expiry == expiry and near and series.call == (series.strike > stock):
                    left = model.last_moment(series) - now
                    found = implied(
                        series.call, prices[series], stock, series.strike, left / YEAR, RATE
                    )
                    if found:
                        points.append((100 * series.strike / stock, 100 * found.implied_volatility))
            colour = plt.cm.viridis(LogNorm(12, 600)(left / DAY))
            plot.plot(
                *zip(*points, strict=True),
                ".-",
                color=colour,
                lw=0.8,
                ms=3,
                label=f"{left // DAY} days",
            )
        plot.set(title=title, xlabel="strike, % of the stock's price")
        plot.grid(alpha=0.25)
    axes[0].set(ylabel="implied volatility, %")
    axes[1].legend(frameon=False)
    figure.savefig(sys.argv[2], dpi=90)


if __name__ == "__main__":
    main()
