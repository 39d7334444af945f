"""A hurt folder is refused unchanged, or opens with all that was acknowledged. Nothing between."""

import shutil
from random import Random

import pytest
from msgspec import msgpack

from firmquote.common.errors import UserError
from firmquote.journal import recovery, tip
from firmquote.journal.files import HEADER_SIZE, RECORD, Reader
from firmquote.journal.replay import Replay
from firmquote.journal.salvage import salvage
from firmquote.journal.sessions import load_chunks
from firmquote.journal.store import MarketStore
from firmquote.scenario.loading import load_scenario
from tests.e2e.process import run
from tests.journal.trading import as_if_killed, contents, order, trade_a_little
from tests.wire import Server

JOURNAL, SNAPSHOT, TIP = "journal-00000002.fq", "snapshot-00000002.fq", "tip.fq"
SMALL = {"options": {root: {"months": 1} for root in ("SPY", "AAPL", "XYZ")}}
SCENARIO = load_scenario("blank", SMALL)


def serve(folder, **storage):
    return Server(storage={"data_dir": folder} | storage, fix={"resend_history": 400}, **SMALL)


def record(folder, price="1.00", **storage):
    """Two generations, resend history on disk, and 20 orders in a batch each before the kill."""
    server = serve(folder, **storage)
    bot, _ = trade_a_little(server)
    bot.ask(*[f"35=F|11=x{n}|41=none" for n in range(110)])
    server.stop()
    server = serve(folder, **storage)
    late = server.log_on("LATE")
    for number in range(20):
        late.send(order(f"late{number}", 1, 1, price))
        late.receive()
    as_if_killed(server, folder)
    return contents(folder)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return record(tmp_path_factory.mktemp("recorded") / "data")


@pytest.fixture(scope="module")
def whole(files, tmp_path_factory):
    return opened(lay(tmp_path_factory.mktemp("whole") / "data", files))


def lay(folder, files):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name, data in files.items():
        if data is not None:
            (folder / name).write_bytes(data)
    return folder


def opened(folder):
    """The market, and each session's numbers and messages."""
    store = MarketStore(folder, SCENARIO)
    simulation = store.open(0)
    try:
        snapshot = recovery.take_snapshot(simulation, b"", False)
        sessions = {
            each.state.name: (
                each.state.next_in,
                each.state.next_out,
                b"".join([store.spool.get(it.stored) for it in load_chunks(each)])
                + each.state.sent,
            )
            for each in snapshot.sessions
        }
        return msgpack.decode(snapshot.market), snapshot.time, snapshot.reports, sessions
    finally:
        store.close()


def refused(folder):
    before = contents(folder)
    with pytest.raises(UserError, match="firmquote salvage"):
        opened(folder)
    assert contents(folder) == before


def starts(folder, files):
    """Where each of the journal's records begins."""
    found = [HEADER_SIZE]
    for each in Reader(lay(folder, files) / JOURNAL).records():
        found.append(found[-1] + RECORD.size + len(each))
    return found[:-1]


def harm(random, data, kind):
    # Half of the places are near the end, which is where damage can pass for a torn write.
    at = random.randrange(max(len(data) - random.choice([len(data), 600]), 0), len(data))
    size = min(random.choice([1, 4, 40, 512, 8192]), len(data) - at)
    if kind == "flip":
        return data[:at] + bytes([data[at] ^ 1 << random.randrange(8)]) + data[at + 1 :]
    if kind == "overwrite":
        fill = random.choice([random.randbytes(size), bytes(size), b"\xff" * size, data[:size]])
        return data[:at] + fill + data[at + size :]
    if kind == "line ends":
        old, new = random.choice([(b"\n", b"\r\n"), (b"\r\n", b"\n"), (b"\n", b"\r")])
        at = random.choice([0, at])
        return data[:at] + data[at:].replace(old, new)
    return random.choice([data[:at], data[:at], b"", None])


@pytest.mark.parametrize(
    ("kind", "tipped"),
    [(kind, tipped) for kind in ("flip", "overwrite", "line ends") for tipped in (True, False)]
    + [("cut", True)],  # without a tip, a journal that is cut short looks interrupted
)
def test_any_damage_is_refused_or_harmless(files, whole, folder, kind, tipped):
    assert files["sent.fq"]
    files = {name: data for name, data in files.items() if tipped or name != TIP}
    random, refusals = Random(f"{kind} {tipped}"), 0
    for name in sorted(files) * 4 + [JOURNAL] * 60:
        before = contents(lay(folder, files | {name: harm(random, files[name], kind)}))
        try:
            found = opened(folder)
        except UserError as error:
            assert "firmquote salvage" in str(error) and contents(folder) == before, name
            refusals += 1
        else:
            assert found == whole, name
    assert refusals > 30


@pytest.mark.parametrize("tipped", [True, False])
def test_no_flip_in_the_last_records_head_passes_for_a_torn_write(files, folder, tipped):
    last = starts(folder, files)[-1]
    for bit in range(RECORD.size * 8):
        data = bytearray(files[JOURNAL])
        data[last + bit // 8] ^= 1 << bit % 8
        refused(lay(folder, files | {JOURNAL: data, TIP: files[TIP] if tipped else None}))


def test_a_journal_cut_between_records_is_refused(files, folder):
    for at in starts(folder, files):
        refused(lay(folder, files | {JOURNAL: files[JOURNAL][:at]}))


@pytest.mark.parametrize("tipped", [True, False])
def test_every_prefix_of_a_record_is_cut_and_kept(files, whole, folder, tipped):
    unfinished = files[JOURNAL][starts(folder, files)[-1] :]
    kept = files | {TIP: files[TIP] if tipped else None}
    for size in (1, 4, 7, 12, 13, 60, len(unfinished) - 1):
        assert opened(lay(folder, kept | {JOURNAL: files[JOURNAL] + unfinished[:size]})) == whole
        assert [path.read_bytes() for path in folder.glob("cut-*")] == [unfinished[:size]]


@pytest.mark.skipif(not tip.BOOT_ID.exists(), reason="only Linux says when it has restarted")
@pytest.mark.parametrize("fsync", [True, False])
def test_zeros_after_a_power_cut_are_one_write_only_with_fsync(folder, fsync):
    files = record(folder, fsync=fsync)
    expected = opened(folder)
    fields = list(tip.FIELDS.unpack_from(files[TIP]))
    fields[4] ^= 1  # the boot
    lay(folder, files | {TIP: tip.sealed(tip.FIELDS.pack(*fields))})
    (folder / JOURNAL).write_bytes(files[JOURNAL] + bytes(300))
    if fsync:
        assert opened(folder) == expected
    else:
        refused(folder)


def test_swapped_files_are_refused(files, folder):
    other = record(folder, price="1.05")
    for name in (JOURNAL, SNAPSHOT, TIP, "sent.fq"):
        refused(lay(folder, files | {name: other[name]}))
    for name in (JOURNAL, SNAPSHOT):
        refused(lay(folder, files | {name: files[name.replace("2", "1")]}))
    serve(lay(folder, files)).stop()
    (folder / "journal-00000003.fq").write_bytes(files[JOURNAL])
    refused(folder)


def test_a_lost_generation_is_refused(files, folder):
    refused(lay(folder, files | {JOURNAL: None, SNAPSHOT: None}))
    for only in (TIP, "sent.fq"):
        refused(lay(folder, {only: files[only]}))


def test_a_replay_refuses_an_earlier_journal_that_is_cut_between_records(files, folder):
    first = "journal-00000001.fq"
    lay(folder, files | {first: files[first][:HEADER_SIZE]})
    with pytest.raises(UserError, match=f"{first} is cut short"):
        list(Replay(folder).run())


def test_salvage_keeps_what_comes_before_the_damage_and_lists_the_rest(files, folder):
    data = bytearray(files[JOURNAL])
    data[starts(folder, files)[-5] + 30] ^= 1
    before = contents(lay(folder, files | {JOURNAL: data}))
    result = run(folder.parent, "salvage", "data", "rescued")
    assert result.returncode == 0 and "Missing: 5 acknowledged batches" in result.stdout
    assert contents(folder) == before
    account = (folder.parent / "rescued/salvage.txt").read_text()
    assert [n for n in range(20) if f"'late{n}'" in account] == [16, 17, 18, 19]
    server = serve(folder.parent / "rescued")
    try:
        assert len(server.http("GET", "/orders?member=LATE")) == 15
    finally:
        server.stop()


@pytest.mark.parametrize("name", [SNAPSHOT, TIP, "journal-00000001.fq"])
def test_salvage_loses_nothing_while_the_journals_tell_it_all(files, whole, folder, name):
    findings = salvage(lay(folder, files | {name: files[name][:-1]}), folder.parent / "rescued")
    assert not any(line.startswith("Missing") for line in findings)
    assert opened(folder.parent / "rescued") == whole


def test_salvage_follows_a_reset_whose_snapshot_is_lost(folder):
    server = serve(folder)
    trade_a_little(server)
    server.http("POST", "/reset")
    server.log_on("BOT").ask(order("after", 1, 1, "1.50"))
    as_if_killed(server, folder)
    files = contents(folder)
    expected = opened(folder)
    salvage(lay(folder, files | {SNAPSHOT: None}), folder.parent / "rescued")
    assert opened(folder.parent / "rescued") == expected


def test_salvage_names_the_messages_that_cannot_be_resent(files, whole, folder):
    findings = salvage(lay(folder, files | {"sent.fq": None}), folder.parent / "rescued")
    assert "messages 2 to 102 of 'BOT'" in findings[0]
    assert opened(folder.parent / "rescued")[:3] == whole[:3]


def test_salvage_overwrites_nothing_and_needs_a_snapshot(files, folder):
    lay(folder, files | {SNAPSHOT: b"", "snapshot-00000001.fq": b""})
    for target in (folder, folder / "inside", folder.parent):
        with pytest.raises(UserError, match="must be a new folder"):
            salvage(folder, target)
    with pytest.raises(UserError, match="no sound snapshot"):
        salvage(folder, folder.parent / "rescued")
    assert list(folder.parent.iterdir()) == [folder]
