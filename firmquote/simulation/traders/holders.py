"""Simulated members exercise their longs early, at a close, when that pays."""

from datetime import date

from exchange.commands import Exercise
from firmquote.simulation.traders.desk import Desk


def exercise_what_pays(desk: Desk, names: list[str], next_day: date) -> None:
    directory, last_moment = desk.directory, desk.market.now - 1
    verdicts: dict[str, bool] = {}
    for name in names:
        member = directory.members.get(name)
        for symbol, position in [] if member is None else list(member.positions.items()):
            listing = directory.listings.get(symbol)
            if listing is None or position.net() <= 0:
                continue
            if symbol not in verdicts:
                series = listing.series()
                verdicts[symbol] = desk.values.pays_to_exercise(series, last_moment, next_day)
            if verdicts[symbol]:
                desk.send(Exercise(name, symbol))
