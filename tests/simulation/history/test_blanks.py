"""A stock keeps its last price through a stretch with no quotes, which is read only once."""

from random import Random

import pytest

from exchange.prices import DOLLAR, SECOND
from firmquote.scenario.loading import load_scenario
from firmquote.scenario.recordings.recording import Recording
from firmquote.simulation.engine_settings import start_time
from firmquote.simulation.history.recorded import Recorded
from tests.simulation.history.files import CALL, PUT, write_csv

SECONDS = 600
QUOTED = {0: 50, 200: 51, 201: 52, 203: 53, 450: 54}  # by second, the stock's price


def row(symbol, second, middle):
    prices = f"{middle - 0.1:.2f} {middle + 0.1:.2f}" if middle else "- -"
    return f"{symbol} 10:{second // 60:02}:{second % 60:02} {prices}"


@pytest.mark.parametrize("by_parity", [False, True])
def test_any_order_of_asking_gives_the_last_price_in_a_few_reads(tmp_path, monkeypatch, by_parity):
    rows = [row(CALL, second, 6) for second in range(SECONDS)]
    for second in range(SECONDS):
        price = QUOTED.get(second)
        rows.append(
            row(PUT, second, price and 56 - price) if by_parity else row("ABC", second, price)
        )
    history = {"files": [write_csv(tmp_path / "day.csv", rows)]}
    scenario = load_scenario("blank", {"history": history, "traders": {"interest_rate": 0}})
    start = start_time(scenario)
    values, reads, quote = Recorded(scenario, start, []), [], Recording.quote
    monkeypatch.setattr(Recording, "quote", lambda *asked: reads.append(asked) or quote(*asked))
    for second in [*range(300), *Random(1).sample(range(SECONDS), SECONDS)]:
        last = QUOTED[max(each for each in QUOTED if each <= second)]
        assert values.stock_price("ABC", start + second * SECOND) == last * DOLLAR, second
    assert SECONDS < len(reads) < 20 * SECONDS
