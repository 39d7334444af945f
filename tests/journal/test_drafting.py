"""A snapshot that a child writes: finished, killed half way, failed, or overtaken."""

import os
import shutil
import signal
import time
from pathlib import Path

import pytest
from msgspec import msgpack

from firmquote.common.errors import UserError
from firmquote.journal import recovery
from firmquote.journal.folder import Folder
from firmquote.journal.replay import Replay
from firmquote.journal.salvage import salvage
from firmquote.journal.store import MarketStore
from firmquote.scenario.loading import load_scenario
from firmquote.simulation import engine_settings
from gateway.wire.codec import number_of
from tests.gateway.peer import Peer, order
from tests.journal.trading import contents

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


class Market:
    """Large enough for a fork, with resend history that moves through the spool's pages."""

    def __init__(self, path, **storage):
        self.path = path
        overrides = {"storage": storage, "fix": {"resend_history": 300}}
        overrides["options"] = {"SPY": {"months": 10, "strikes": list(range(450, 555))}}
        scenario = load_scenario("blank", overrides)
        self.store = MarketStore(path, scenario)
        self.simulation = self.store.open(engine_settings.start_time(scenario))
        self.gateway = self.simulation.gateway
        self.gateway.clock.set(self.simulation.market.now)
        self.bot = None

    def trade(self, count=150):
        if self.bot is None:
            self.bot = Peer(self.gateway, "BOT", "4.4")
            known = self.gateway.sessions.get("BOT")
            self.bot.send(f"35=A|34={known.next_in if known else 1}|98=0|108=30")
        first = self.gateway.sessions["BOT"].next_in
        for n in range(first, first + count):
            self.bot.send(order(n, f"o{n}", f"54={1 + n % 2}|38={1 + n % 7}|40=2|44=1.0{n % 5}"))
            self.store.commit(False)

    def await_child(self):
        while self.store.is_drafting():
            time.sleep(0.005)  # for a real process, which the manual clock does not move
            self.store.tend()

    def state(self):
        snapshot = recovery.take_snapshot(self.simulation, b"", False)
        session = self.gateway.sessions["BOT"]
        kept = session.history.between(session.next_out - 300, session.next_out)
        assert list(map(number_of, kept)) == list(range(session.next_out - 300, session.next_out))
        market = msgpack.decode(snapshot.market)
        return market, session.next_in, kept

    def promised(self):
        folder = Folder(self.path)
        return [folder.read_snapshot(number).promised for number in folder.generations()]

    def killed(self, name="killed"):
        return shutil.copytree(self.path, self.path.with_name(name))


@pytest.fixture
def opened():
    markets = []
    yield lambda path, **storage: markets.append(Market(path, **storage)) or markets[-1]
    for each in markets:
        each.store.close()


@pytest.fixture
def market(opened, folder):
    market = opened(folder)
    market.trade()
    market.store.snapshot()
    market.trade()
    return market


def same_as(market, other):
    """A start adds one command of its own, which the count since the last look shows."""
    other.simulation.exchange.retention.commands = market.simulation.exchange.retention.commands
    return market.state() == other.state()


def replayed(path):
    replay = Replay(path)
    assert sum(1 for _ in replay.run()) and not replay.accounts
    return replay.simulation.exchange.matcher.last_trade_id


def test_trading_goes_on_while_the_child_writes_the_market_as_it_was(market, opened):
    assert market.promised() == [False, True]
    market.await_child()
    assert market.promised() == [False, False]
    market.trade()
    killed = market.killed()
    for name in ("snapshot-00000001.fq", "journal-00000001.fq"):
        (killed / name).unlink()
    assert same_as(market, opened(killed))


def test_a_kill_before_it_is_whole_loses_nothing_and_nor_does_the_next(market, opened):
    again = opened(market.killed())
    assert same_as(market, again) and not (again.path / "snapshot.new").exists()
    again.trade()
    again.store.snapshot()
    again.trade()
    assert again.promised() == [False, True, True]
    last = again.killed("twice")
    assert replayed(last) == again.simulation.exchange.matcher.last_trade_id
    assert same_as(again, opened(last))


def test_what_it_stands_on_is_pruned_only_once_it_is_whole(opened, folder):
    market = opened(folder, journal_kept=0)
    market.trade()
    for turn in range(3):
        market.store.snapshot()
        market.trade(400)  # the spool releases pages that either snapshot may name
        assert market.promised() == [False, True]
        assert same_as(market, opened(market.killed(f"before{turn}")))
        market.await_child()
        market.trade(400)
        assert market.promised() == [False]
        assert same_as(market, opened(market.killed(f"after{turn}")))


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="finds the child in /proc")
def test_a_child_that_is_killed_costs_only_its_snapshot(opened, folder):
    market = opened(folder)
    market.trade()
    children = Path(f"/proc/self/task/{os.getpid()}/children")
    if not children.exists():
        pytest.skip("this kernel does not list children")
    while market.promised()[-1] is False:  # it may finish first
        before = set(children.read_text().split())
        market.store.snapshot()
        (child,) = set(children.read_text().split()) - before
        os.kill(int(child), signal.SIGKILL)
        market.await_child()
    market.trade()
    assert not (folder / "snapshot.new").exists()
    assert same_as(market, opened(market.killed()))
    market.store.snapshot()
    market.await_child()
    assert market.promised()[-2:] == [True, False]
    assert replayed(folder) == market.simulation.exchange.matcher.last_trade_id


def test_a_child_that_is_too_slow_is_given_up_for_a_snapshot_on_the_spot(market, opened):
    market.store.snapshot()
    assert market.promised() == [False, True, False] and not market.store.is_drafting()
    assert same_as(market, opened(market.killed()))


def test_a_clean_stop_does_not_wait_for_it_and_leaves_a_whole_one(market, opened):
    market.store.snapshot(stopping=True)
    assert market.promised() == [False, True, False]
    assert same_as(market, opened(market.killed()))


@pytest.mark.parametrize("lost", ["snapshot-00000001.fq", "journal-00000001.fq"])
def test_a_promise_without_its_past_is_refused(market, opened, lost):
    killed = market.killed()
    (killed / lost).unlink()
    before = contents(killed)
    with pytest.raises(UserError, match=f"{lost} is missing"):
        opened(killed)
    assert contents(killed) == before


def test_an_earlier_journal_that_lost_its_end_is_refused(market, opened):
    killed = market.killed()
    journal = killed / "journal-00000001.fq"
    data = journal.read_bytes()
    journal.write_bytes(data[: data.rindex(b"\xf1FQ\n")])
    with pytest.raises(UserError, match="is cut short"):
        opened(killed)


def test_salvage_passes_over_a_promise(market, opened, tmp_path):
    assert "No acknowledged command is missing." in salvage(market.killed(), tmp_path / "copy")
    assert same_as(market, opened(tmp_path / "copy"))


def test_it_can_be_turned_off(opened, folder):
    market = opened(folder, fork=False)
    market.store.snapshot()
    assert market.promised() == [False, False]
