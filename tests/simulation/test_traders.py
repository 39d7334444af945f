from exchange import events as said
from exchange.prices import BUY, CENT, SECOND, SELL
from exchange.terms import Condition
from tests.exchange.floor import simulate, words

START = {"start": "2027-03-06T03:00:00"}  # a Saturday night


def watch(seconds, **overrides):
    simulation = simulate("default", clock=START, **overrides)
    market, events = simulation.market, []
    market.listeners.append(lambda batch, now: events.extend(batch))
    market.advance(market.now + seconds * SECOND)
    return simulation, events


def test_every_series_is_quoted_on_every_venue_and_a_side_goes_non_firm_within_a_minute():
    simulation, events = watch(60)
    directory = simulation.exchange.directory
    assert len(directory.roots) >= 3 and len(directory.listings) >= 300
    simulation.crowd.look(list(directory.listings.values()))
    for listing in directory.listings.values():
        assert len(listing.books) == 6 and listing.best(BUY) < listing.best(SELL)
    conditions = {event.condition for event in events if isinstance(event, said.Quoted)}
    assert conditions & {Condition.OFFER_NOT_FIRM, Condition.BID_NOT_FIRM}


def test_each_state_occurs_within_minutes_and_no_simulated_order_is_rejected():
    _, events = watch(360)
    kinds = {event.kind for event in events if isinstance(event, said.AuctionAnnounced)}
    assert kinds >= {"Market Exhaust", "Opening Imbalance"}
    told = set(map(words, events))
    assert any("HOLD_ENDED" in line for line in told)
    assert [line for line in told if "rejected" in line] == []
    assert any(isinstance(event, said.Filled) and event.terms.auction for event in events)

    fills = [event for event in events if isinstance(event, said.Filled)]
    assert "PIP" in kinds
    assert any(fill.terms.auction and fill.venue.name == "BOX" for fill in fills)
    assert any(fill.terms.directed_to and fill.price != fill.terms.price for fill in fills)
    assert any(fill.venue.trades_stocks for fill in fills)


def test_stocks_are_quoted_on_every_venue_and_options_follow_them():
    quiet = dict.fromkeys(["halt_interval", "hold_interval", "market_exhaust_interval"], 0)
    simulation, _ = watch(5, traders=quiet)
    market, directory = simulation.market, simulation.exchange.directory
    simulation.crowd.look(list(directory.stocks.values()))
    for stock in directory.stocks.values():
        assert stock.midpoint() and all(book.bids.best and book.offers.best for book in stock.books)

    stock = directory.stocks["XYZ"]
    calls = [each for each in directory.roots["XYZ"] if each.series().call]
    call = min(calls, key=lambda each: (each.series().strike, each.series().expiry))
    simulation.crowd.look([call])
    before = stock.midpoint(), call.midpoint()
    simulation.crowd.begin_skip()
    market.advance(market.now + 2 * 86_400 * SECOND)
    simulation.crowd.end_skip()
    simulation.crowd.look([stock, call])
    moved = stock.midpoint() - before[0]
    assert abs(moved) > 20 * CENT
    assert abs(call.midpoint() - before[1] - moved) <= 15 * CENT  # deep in the money


def test_the_seed_decides_the_market():
    first, again, other = ([*map(words, watch(10, seed=seed)[1])] for seed in (1, 1, 2))
    assert first == again != other
