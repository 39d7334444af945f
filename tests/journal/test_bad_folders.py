import resource
import sys

import pytest
from msgspec import msgpack

from firmquote.common.errors import UserError
from firmquote.journal.files import Reader, Writer
from firmquote.journal.recovery import batches
from tests.e2e.process import ServerProcess, run
from tests.exchange.floor import SPY
from tests.journal.trading import as_if_killed, contents, order, trade_a_little
from tests.wire import PATIENCE

JOURNAL, SNAPSHOT = "journal-00000001.fq", "snapshot-00000001.fq"


@pytest.fixture
def killed(open_market, folder):
    server = open_market()
    trade_a_little(server)
    as_if_killed(server, folder)
    return folder


def refused(folder, attempt, words):
    before = contents(folder)
    with pytest.raises(UserError, match=words):
        attempt()
    assert contents(folder) == before


def flip(path, at):
    data = bytearray(path.read_bytes())
    data[at] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("tail", ["short", "zeros", "garbage"])
def test_a_torn_tail_is_cut_with_a_notice(killed, tail):
    data = (killed / JOURNAL).read_bytes()
    torn = {
        "short": data + data[12:40],
        "zeros": data + bytes(100),
        "garbage": data + b"\xf1FQ\nxx",
    }
    (killed / JOURNAL).write_bytes(torn[tail])
    flags = ["--config", "blank", "--clock", "manual", "--data-dir", killed]
    with ServerProcess(killed.parent, *flags) as server:
        assert server.http("GET", f"/nbbo/{SPY}")["bid_size"] == 10
        assert "cut an unfinished record" in server.log()
    assert [path.read_bytes() for path in killed.glob("cut-*")] == [torn[tail][len(data) :]]
    with ServerProcess(killed.parent, *flags) as server:
        assert "cut an unfinished record" not in server.log()


@pytest.mark.parametrize("name", [JOURNAL, SNAPSHOT])
@pytest.mark.parametrize(
    "at", [0, 12, 18, 21, 100], ids=["magic", "mark", "size", "checksum", "payload"]
)
def test_damage_stops_the_start(killed, open_market, name, at):
    flip(killed / name, at)
    refused(killed, open_market, f"{name} is damaged")


@pytest.mark.parametrize("name", [JOURNAL, SNAPSHOT])
def test_a_missing_file_stops_the_start(killed, open_market, name):
    (killed / name).unlink()
    refused(killed, open_market, name)


def test_damage_to_the_resend_history_stops_the_start(open_market, folder):
    server = open_market()
    server.log_on("BOT").ask(*[order(n, 1, 1, 1) for n in range(400)])
    server.stop()
    flip(folder / "sent.fq", 1000)
    refused(folder, open_market, "sent.fq is damaged")


def test_a_newer_format_stops_the_start(killed, open_market):
    flip(killed / SNAPSHOT, 9)
    refused(killed, open_market, "in format 257, and this release reads format 1")


@pytest.mark.parametrize(
    ("change", "key"),
    [({"seed": 2}, "seed"), ({"venues": {"PHLX": {"hold": 5}}}, "venues.PHLX.hold")],
)
def test_a_different_scenario_stops_the_start(killed, start, change, key):
    refused(
        killed, lambda: start(storage={"data_dir": killed}, **change), f"scenario .{key} differs"
    )


def test_how_the_market_is_run_may_change_and_passwords_are_not_stored(killed, start):
    members = {"NEW": {"password": "s3cret"}}
    server = start(storage={"data_dir": killed}, members=members, feed={"lines": 2})
    server.log_on("NEW", tags="554=s3cret")
    assert len(server.http("GET", "/feed/lines")) == 2
    server.stop()
    assert b"s3cret" not in b"".join(contents(killed).values())


def test_a_folder_in_use_stops_the_start_with_one_line(open_market, folder):
    open_market()
    result = run(folder.parent, "serve", "--config", "blank", "--data-dir", "data")
    assert result.returncode == 1
    assert result.stderr.startswith("firmquote: data is in use by another Firmquote;")
    assert result.stderr.count("\n") == 1


def test_a_tail_that_now_gives_other_events_stops_the_start(killed, open_market):
    recorded = list(batches(Reader(killed / JOURNAL)))
    next(batch for batch in reversed(recorded) if batch.steps).steps[-1].request.quantity += 1
    (killed / "tip.fq").unlink()
    writer = Writer(killed / JOURNAL, 0)
    for batch in recorded:
        writer.append(msgpack.encode(batch))
    writer.close()
    refused(killed, open_market, "the NewOrder at 2027-01-04T10:00:00.000-05:00 gives other events")


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_a_full_disk_stops_trading_and_acknowledges_nothing_false(tmp_path):
    flags = ["--config", "blank", "--data-dir", "data"]
    with ServerProcess(tmp_path, *flags) as server:
        bot, feed = server.log_on("BOT"), server.subscribe()
        room = (tmp_path / "data" / JOURNAL).stat().st_size + 5000
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (room, room))
        acknowledged = 0
        while acknowledged < 100:
            bot.send(order(acknowledged, 1, 1, "1.00"))
            if bot.receive() is None:
                break
            acknowledged += 1
        assert server.process.wait(PATIENCE) == 1
        assert "cannot write to the data folder" in server.log()
        assert feed.sock.makefile("rb").read().count(b"SPY") == acknowledged
    with ServerProcess(tmp_path, *flags) as server:
        assert 0 < server.http("GET", f"/nbbo/{SPY}")["bid_size"] == acknowledged < 100
