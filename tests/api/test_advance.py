"""A long advance ends when its caller goes, or when someone pauses or resets."""

import json
from http.client import HTTPConnection

import pytest

from firmquote.client import ControlError, Controller
from tests.api.calls import get
from tests.e2e.process import run
from tests.wire import HOST, PATIENCE

YEAR = 365 * 86_400
SMALL = {"SPY": {"months": 1, "strikes_each_side": 1}, "AAPL": False, "XYZ": False}


@pytest.fixture
def busy(start):
    return start(traders={}, options=SMALL)


def now(server):
    return get(server, "/clock")["nanoseconds"]


def begin_a_year(server):
    before, caller = now(server), HTTPConnection(HOST, server.http_port, timeout=PATIENCE)
    body = json.dumps({"seconds": YEAR})
    caller.request("POST", "/clock/advance", body, {"Content-Type": "application/json"})
    while now(server) == before:
        pass
    return caller


@pytest.mark.parametrize(
    ("call", "cause"),
    [(("PATCH", "/clock", {"paused": True}), "a pause"), (("POST", "/reset"), "a reset")],
)
def test_another_caller_ends_it_and_those_behind_it(busy, call, cause):
    first, callers = now(busy), [begin_a_year(busy), begin_a_year(busy)]
    stopped = busy.http(*call)["nanoseconds"]
    for caller in callers:
        answer = caller.getresponse()
        assert answer.status == 409
        assert json.load(answer)["detail"].startswith(f"ended by {cause} after ")
        caller.close()
    assert (stopped == first) == (cause == "a reset")
    assert busy.advance(1)["nanoseconds"] == stopped + 10**9


def test_a_hang_up_ends_it(busy):
    begin_a_year(busy).close()
    assert busy.advance(1)["nanoseconds"] == now(busy)  # it would wait behind the year


def test_a_time_out_says_how_far_it_got(busy, tmp_path):
    with pytest.raises(ControlError, match=r"timed out after 0\.1 s, which ended") as raised:
        Controller(HOST, busy.http_port, timeout=0.1).advance(YEAR)
    assert f"Market time reached {busy.advance(0)['time']};" in str(raised.value)
    ended = run(tmp_path, "ctl", "advance", YEAR, "--timeout", 0.1, "--http-port", busy.http_port)
    assert f"Market time reached {busy.advance(0)['time']};" in ended.stderr


def test_the_feed_is_the_same_wherever_the_turns_end(busy):
    runs, feed = [], busy.subscribe()
    for _ in range(2):
        busy.http("POST", "/reset")
        feed.ask()
        busy.advance(20)
        runs.append([each for each in feed.ask() if "INTEGRITY" not in repr(each)])
    assert len(runs[0]) > 500 and runs[0] == runs[1]


def test_no_route_leads_past_the_last_year(start):
    clock = {"start": "2090-12-31T00:00:00"}
    nothing = dict.fromkeys(["SPY", "AAPL", "XYZ"], False)
    server = start(clock=clock, options=nothing, http={"longest_advance": 10 * YEAR})
    server.advance(5 * YEAR + 2 * 86_400 - 1)
    refusal = (409, {"detail": "market time cannot pass the year 2095"})
    assert server.request("POST", "/clock/advance", {"seconds": 1}) == refusal
    server.http("PATCH", "/clock", {"speed": 1_000_000})
    while not (state := get(server, "/clock"))["paused"]:
        pass
    assert state["time"] == "2095-12-31T23:59:59.999999-05:00"
    assert server.request("PATCH", "/clock", {"paused": False}) == refusal
