import pytest

from exchange.prices import BUY, SELL
from gateway.application.depth import Depth, look
from gateway.session.jobs import step
from tests.exchange.random_flow import ImprovementFlow, RandomFlow, StockFlow
from tests.gateway.peer import SPY, Acceptor, only, order


@pytest.mark.parametrize("kind", [RandomFlow, ImprovementFlow, StockFlow])
@pytest.mark.parametrize("seed", range(2))
def test_changes_alone_keep_every_view_true(kind, seed):
    flow = kind(seed, unruly=True, delay=seed)
    listing, directory = flow.floor.listing, flow.floor.exchange.directory
    depth, views, floors, seen = Depth(listing), {}, {}, []
    venues = {each.name: each for each in directory.venues_for(listing)} | {"": None}
    wanted = [(name, side, n) for name in venues for side in (BUY, SELL) for n in (0, 2)]
    for name, side, n in wanted:
        views[name, side, n] = look(listing, venues[name], side, n)
        floors[name, side, n] = depth.ladder(venues[name], side).floor(n)

    def check(events, now):
        depth.update()
        for key in wanted:
            name, side, n = key
            ladder, view = depth.ladder(venues[name], side), views[key]
            for level, old, new in ladder.changes(floors[key], ladder.floor(n)):
                assert view.pop(level, 0) == old != new
                view |= {level: new} if new else {}
                seen.append(level)
            floors[key] = ladder.floor(n)
            true = look(listing, venues[name], side, n)
            assert (view, ladder.rows(n)) == (true, list(true.items()))
        depth.forget_changes()

    flow.floor.market.listeners.append(check)
    for _ in range(250):
        flow.step()
    assert len(seen) > 100


def deep_book(terms):
    acceptor = Acceptor()
    bot, watcher = acceptor.log_on(), acceptor.log_on("WATCHER")
    bot.send(*(order(n, n, f"54=1|38=1|40=2|44={n / 100:.2f}") for n in range(2, 152)))
    watcher.send(f"35=V|34=2|262=w|263=1|{terms}|267=2|269=0|269=2|146=1|55={SPY}")
    return acceptor, bot, watcher


def test_a_level_that_leaves_the_depth_is_deleted():
    _, bot, watcher = deep_book("264=50")
    bot.send(order(152, "top", "54=1|38=7|40=2|44=2.00"))
    (update,) = watcher.read()
    assert [each for each in update.split("|") if each[:3] in ("279", "270", "271")] == [
        *("279=2", "270=1.02", "271=0"),
        *("279=0", "270=2.00", "271=7"),
    ]


@pytest.mark.parametrize("by", ["tick", "test request"])
def test_full_refreshes_of_a_deep_book_are_conflated_and_lose_no_trade(by):
    acceptor, bot, watcher = deep_book("264=0|265=0")
    bot.send(*(order(n, n, "54=2|38=1|40=2|44=0.50") for n in (152, 153, 154)))
    assert watcher.read() == []
    if by == "tick":
        acceptor.gateway.tick()
        while step(acceptor.gateway.chores[0]):
            pass
        told = watcher.read()
    else:
        *told, heartbeat = watcher.send("35=1|34=3|112=t")
        assert only([heartbeat], 112) == ["112=t"]
    assert [(each.count("269=0"), each.count("269=2")) for each in told] == [(147, 3)]
