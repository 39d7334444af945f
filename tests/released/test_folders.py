"""The release's data folders open whole, and trade on."""

import json
import re
import shutil
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from tests.e2e.process import SCRIPT, ServerProcess
from tests.released.folders import flows
from tests.released.folders.resend import full_resend, resume

FOLDERS = Path(__file__).parent / "folders"
ORDINARY = ["blank-stopped", "blank-killed", "default-stopped", "default-killed"]
RETUNED = [sys.executable, "-P", str(FOLDERS / "retuned.py")]


def copy(name, to):
    """Opening a folder writes to it. Returns the record."""
    shutil.copytree(FOLDERS / name / "data", to / "data")
    return json.loads((FOLDERS / name / "record.json").read_text())


def serve(folder, record, command=SCRIPT):
    flags = ["--config", record["config"], "--clock", "manual", "--data-dir", "data"]
    return ServerProcess(folder, *flags, command=command)


def known(now, then):
    """An answer without the keys that were added after the release."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: known(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list):
        return [*map(known, now, then), *now[len(then) :]]
    return now


def assert_whole(server, record, visits=0):
    """Returns the members, logged on. `visits` is how often they have been since the record."""
    assert server.http("GET", "/clock")["nanoseconds"] == record["nanoseconds"]
    assert len(server.http("GET", "/instruments")) == record["series"]
    for path, then in record["answers"].items():
        assert known(server.http("GET", path), then) == then, path
    members = {}
    for session in record["sessions"]:
        name, version = session["member"], session["version"].removeprefix("FIX.")
        # A visit sends a Logon, a ResendRequest and a TestRequest.
        members[name], logon = resume(server, name, version, session["next_in"] + 3 * visits)
        assert logon[35] == "A", logon
        # A clean stop sends a Logout after the record was taken.
        assert 0 <= int(logon[34]) - session["next_out"] - 3 * visits <= 1
        assert full_resend(members[name]) == record["resends"][name]
    return members


@pytest.mark.parametrize("name", [*ORDINARY, "blank-market-exhaust-killed"])
def test_a_folder_opens_whole_and_again_once_this_build_has_stored_it(tmp_path, name):
    record = copy(name, tmp_path)
    for visits in range(2):
        with serve(tmp_path, record) as server:
            assert_whole(server, record, visits)
            assert server.stop() == 0


@pytest.mark.parametrize("name", ORDINARY)
def test_a_folder_trades_on_by_its_own_numbers_when_other_ones_are_shipped(tmp_path, name):
    record = copy(name, tmp_path)
    orders = record["answers"]["/orders"]
    resting = next(each for each in orders if each["client_id"] == "partial1")
    with serve(tmp_path, record, RETUNED) as server:
        owner = assert_whole(server, record)["B"]
        seller = server.log_on("NEW", tags="9604=Y")
        terms = f"55={resting['symbol']}|54=2|38={resting['leaves']}|40=2|44={resting['price']}"
        _, sold = seller.ask(f"35=D|11=new|{terms}")
        [bought] = owner.ask()
    assert bought.only(11, 14, 39) == "11=partial1|14=15|39=2"
    assert int(sold[37]) > max(each["id"] for each in orders)
    assert Decimal(sold[9606]) == Decimal("0.45") * resting["leaves"]  # the release's taker fee


def test_the_retuned_command_does_ship_other_numbers(tmp_path):
    with serve(tmp_path, {"config": "blank"}, RETUNED) as server:
        prices = {each["symbol"]: each["price"] for each in server.http("GET", "/stocks")}
    assert prices["SPY"] == "321.00"


def open_flow(name, to):
    shutil.copy(FOLDERS / name / "market.toml", to)
    return copy(name, to)


def test_a_random_flow_that_the_rules_now_treat_otherwise_opens_as_it_was_told(tmp_path):
    record = open_flow("flow-fix-killed", tmp_path)
    for visits in range(2):
        with flows.serve(tmp_path) as server:
            assert ("carried the market over" in server.log()) == (visits == 0)
            assert known(flows.answers(server), record["answers"]) == record["answers"]
            for session in record["sessions"]:
                name, version = session["member"], session["version"].removeprefix("FIX.")
                member, _ = resume(server, name, version, session["next_in"] + 3 * visits)
                assert full_resend(member) == record["resends"][name]
            server.process.kill()


def test_what_had_no_reports_is_right_or_is_said_to_be_inferred(tmp_path):
    record = open_flow("flow-http-killed", tmp_path)
    with flows.serve(tmp_path) as server:
        now, log = flows.answers(server), server.log()
    assert "INFERRED: the other side of trade" in log
    assert sum(each["net"] for each in now["/positions?limit=10000"]) == 0
    account = (tmp_path / "data/originals-00000001/carry-over.txt").read_text()
    inferred = "\n".join(line for line in account.splitlines() if "INFERRED" in line)
    wrong = [row for row in flows.differences(record["answers"], now) if row[2]]
    assert wrong
    for _, told, keys, was, it in wrong:
        if told:
            assert set(keys) <= {"working_price", "shown_price"}, was
            assert re.search(rf"queue place of orders [0-9, ]*\b{was['id']}\b", inferred)
            continue
        parties = {(was or it).get(key) for key in ("member", "buyer", "seller")}
        assert any(name in inferred for name in parties - {None, *flows.LOGONS})
