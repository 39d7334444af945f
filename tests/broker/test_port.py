"""Who gets in, and the faults."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from websockets.exceptions import ConnectionClosed

from firmquote.scenario.loading import load_scenario
from tests.broker.desk import CALL, Bot, data_stream, terms, trade_updates
from tests.e2e.process import ServerProcess
from tests.wire import PATIENCE


def test_the_port_is_on_in_paper_alone_and_gives_way_where_ports_are_free():
    def port(name, **server):
        return load_scenario(name, {"server": server}).broker_port()

    assert [port(name) for name in ("paper", "default", "blank")] == [9881, None, None]
    assert port("paper", http_port=0) == 0
    assert port("paper", http_port=0, broker_port=9881) == 9881
    assert port("paper", broker_port=False) is None


def test_the_flag_puts_it_in_the_ready_file_and_the_notice(tmp_path):
    with ServerProcess(tmp_path, "--config", "blank", "--broker-port", 0) as server:
        assert f":{json.loads(server.ready_file.read_text())['broker_port']} " in server.notice
        assert Bot(server).get("/v2/clock")["is_open"]


def test_the_key_is_a_members_name_and_the_secret_its_password(market):
    members = {"BOT": {"password": "s3cret"}, "SIM-X": {}}
    server = market(members=members, fix={"closed_list": True}, http={"token": "t"})
    assert Bot(server, secret="s3cret").get("/v2/account")["account_number"] == "BOT"
    for key in ("BOT", "", "STRANGER", "SIM-X"):
        status, answer = Bot(server, key).request("GET", "/v2/clock")
        assert (status, answer["code"]) == (401, 40110000)
    with data_stream(server, "/v2/iex") as data:
        assert data.ask(action="auth", key="BOT", secret="wrong")["code"] == 402


def test_it_has_the_control_ports_guard(market):
    server = market(http={"largest_body": 256})
    assert Bot(server).request("POST", "/v2/orders", b" " * 257)[1]["code"] == 41310000
    for header in ({"Origin": "http://other.example"}, {"Host": "other.example"}):
        bot = Bot(server)
        bot.headers |= header
        assert bot.request("GET", "/v2/clock")[1]["code"] == 40310000


def fault(server, kind, **more):
    return server.http("POST", "/faults", {"kind": kind, "member": "BOT"} | more)


def test_an_error_fault_refuses_before_anything_is_done(server, bot):
    fault(server, "rate-limit", count=2, path="/v2/orders")
    fault(server, "server-error", status=504, path="/v2/orders")
    assert bot.get("/v2/clock") and Bot(server, "OTHER").order(CALL, price=1)
    sent = terms(CALL, price=1, client_order_id="once")
    assert [bot.request("POST", "/v2/orders", sent)[0] for _ in range(4)] == [429, 429, 504, 200]


def test_a_lost_answer_leaves_the_order_standing(server, bot):
    fault(server, "lose-answer")
    assert bot.get("/v2/orders") == []
    with pytest.raises(ConnectionError):
        bot.order(CALL, price=1, client_order_id="lost")
    assert bot.get("/v2/orders:by_client_order_id", client_order_id="lost")["status"] == "new"


def test_a_slow_answer_waits_until_its_fault_is_deleted(server, bot):
    fault(server, "slow-answer")
    with trade_updates(server) as update, ThreadPoolExecutor(1) as pool:
        answer = pool.submit(bot.order, CALL, price=1)
        assert update()["event"] == "new" and bot.get("/v2/orders") and not answer.done()
        server.http("DELETE", "/faults")
        assert answer.result(PATIENCE)["status"] == "new"
    fault(server, "slow-answer", seconds=0.01)
    assert bot.get("/v2/clock") and server.http("GET", "/faults")[0]["struck"] == 1


def test_a_stream_is_dropped_at_once_or_in_place_of_a_message(server, bot):
    with trade_updates(server) as update, pytest.raises(ConnectionClosed):
        fault(server, "drop-stream")
        update()
    fault(server, "drop-stream", after=1)
    with trade_updates(server) as update:
        bot.order(CALL, price=1)
        assert update()["event"] == "new"
        bot.call("DELETE", "/v2/orders")
        with pytest.raises(ConnectionClosed):
            update()


def test_its_faults_need_the_port(start):
    status, answer = start().request("POST", "/faults", {"kind": "rate-limit", "member": "BOT"})
    assert status == 409 and "--broker-port" in answer["detail"]
