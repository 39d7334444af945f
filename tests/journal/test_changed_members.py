from tests.gateway.fix_orders import SPY, buy, sell
from tests.wire import only


def test_a_restart_applies_a_changed_members_table_to_those_who_are_known(start, tmp_path):
    storage = {"data_dir": tmp_path / "data"}
    server = start(storage=storage)
    server.log_on("ACME").ask(buy("outsider", 1))
    order = {"symbol": SPY, "side": "buy", "quantity": 1, "price": "1.00"}
    server.http("POST", "/orders", order | {"member": "H1", "client_id": "insider"})
    server.stop()
    members = {
        "H*": {"firm": "ACME", "password": "p"},
        "COPY": {"firm": "ACME", "role": "drop-copy"},
    }
    server = start(storage=storage, members=members)
    copy = server.log_on("COPY")
    server.log_on("Z").ask(sell("s", 2))
    assert only(copy.ask(), 11) == ["11=insider"]
