"""Short ways to write orders, for the FIX tests."""

import pytest

SPY = "SPY270115C00500000"
AAPL = "AAPL270115C00200000"
XYZ = "XYZ270115C00050000"

both_versions = pytest.mark.parametrize("version", ["4.2", "4.4"])


def _order(side, client_id, size, price, more, symbol):
    pricing = "40=1" if price is None else f"40=2|44={price}"
    return f"35=D|11={client_id}|55={symbol}|54={side}|38={size}|{pricing}|{more}"


def buy(client_id, size=10, price="1.00", more="", symbol=SPY):
    return _order(1, client_id, size, price, more, symbol)


def sell(client_id, size=10, price="1.00", more="", symbol=SPY):
    return _order(2, client_id, size, price, more, symbol)


def cancel(client_id, original_id):
    return f"35=F|11={client_id}|41={original_id}|55={SPY}|54=1"


def replace(client_id, original_id, terms):
    return f"35=G|11={client_id}|41={original_id}|55={SPY}|54=1|40=2|{terms}"


def hang_up(client):
    """Closes without a Logout, and returns once the server has noticed."""
    client.sock.shutdown(1)
    while client.receive() is not None:
        pass
