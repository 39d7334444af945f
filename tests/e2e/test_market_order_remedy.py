import pytest

from firmquote.client import BlockingTrader
from tests.exchange.floor import SPY


@pytest.mark.parametrize(
    ("symbol", "venue", "routing"), [(SPY, "ISE", "SEEK"), ("SPY", "ARCA", "ROUT")]
)
def test_the_cancel_of_a_market_order_names_a_remedy_that_works(server, symbol, venue, routing):
    server.log_on("MM1").quote(symbol, venue, "5.00", 100, "5.10", 100)
    *_, cancelled = server.log_on("BOT").ask(f"35=D|11=a|55={symbol}|54=1|38=1|40=1")
    assert cancelled[39] == "4" and "9400" in cancelled[58] and routing in cancelled[58]
    with BlockingTrader("OTHER", port=server.fix_port) as bot:
        assert bot.buy(symbol, 1, "market", routing=routing).filled == 1
