import pytest

from tests.broker.desk import ACCOUNT, START, Bot


@pytest.fixture
def market(start):
    """`blank` with the broker's port, accounts and delivery."""

    def market(**overrides):
        usual = {"default_account": ACCOUNT, "clearing": {"settlement": "delivery"}}
        return start(server={"broker_port": 0}, **usual | overrides)

    return market


@pytest.fixture
def server(market):
    return market()


@pytest.fixture
def bot(server):
    return Bot(server)


@pytest.fixture
def living(start):
    """A bot in `default`, which has simulated traders and starts quickly."""

    def living(**overrides):
        usual = {"default_account": ACCOUNT, "clock": START}
        return Bot(start("default", server={"broker_port": 0}, **usual | overrides))

    return living
