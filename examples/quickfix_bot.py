"""Buys one contract through QuickFIX, with no Firmquote code: pip install quickfix-py

firmquote dictionary 4.4 > FIRMQUOTE44.xml
python quickfix_bot.py SPY270115C00500000 1.30
"""

import os
import sys
import uuid
from queue import Empty, Queue

import quickfix as fix

SESSION = fix.SessionID("FIX.4.4", "QUICKBOT", "FIRMQUOTE")
SETTINGS = {
    "ConnectionType": "initiator",
    "SocketConnectHost": os.environ.get("FIRMQUOTE_HOST", "127.0.0.1"),
    "SocketConnectPort": os.environ.get("FIRMQUOTE_FIX_PORT", "9878"),
    "HeartBtInt": "30",
    "StartTime": "00:00:00",
    "EndTime": "00:00:00",
    "ResetOnLogon": "Y",
    "DataDictionary": "FIRMQUOTE44.xml",
}


class Bot(fix.Application):
    """QuickFIX calls these methods on its own thread."""

    def __init__(self, symbol, price):
        super().__init__()
        self.symbol, self.price, self.outcome = symbol, price, Queue()

    def onLogon(self, session):
        order = fix.Message()
        order.getHeader().setField(fix.MsgType(fix.MsgType_NewOrderSingle))
        order.setField(fix.ClOrdID(uuid.uuid4().hex))
        order.setField(fix.Symbol(self.symbol))
        order.setField(fix.Side(fix.Side_BUY))
        order.setField(fix.OrderQty(1))
        order.setField(fix.OrdType(fix.OrdType_LIMIT))
        order.setField(fix.Price(self.price))
        order.setField(fix.TimeInForce(fix.TimeInForce_IMMEDIATE_OR_CANCEL))
        order.setField(fix.TransactTime())
        order.setField(9400, "SEEK")  # route to a better price on another venue
        fix.Session.sendToTarget(order, session)

    def fromApp(self, message, session):
        if message.getHeader().getField(35) != fix.MsgType_ExecutionReport:
            return
        if message.getField(39) == fix.OrdStatus_FILLED:
            details = (message.getField(tag) for tag in (32, 55, 31, 30))
            self.outcome.put("Bought {} {} at {} on {}".format(*details))
        elif message.getField(39) != fix.OrdStatus_NEW:
            self.outcome.put(f"No fill: {message.getField(58)}")

    def ignore(self, *_):
        pass

    onCreate = onLogout = toAdmin = fromAdmin = toApp = ignore


def main(symbol, price):
    values, settings = fix.Dictionary(), fix.SessionSettings()
    for key, value in SETTINGS.items():
        values.setString(key, value)
    settings.set(SESSION, values)
    bot, store = Bot(symbol, price), fix.MemoryStoreFactory()
    initiator = fix.SocketInitiator(bot, store, settings)
    initiator.start()
    try:
        print(bot.outcome.get(timeout=10))
    except Empty:
        sys.exit("No answer. Is `firmquote serve` running?")
    finally:
        initiator.stop()


if __name__ == "__main__":
    if len(sys.argv) != 3 or not os.access(SETTINGS["DataDictionary"], os.R_OK):
        sys.exit(__doc__)
    main(sys.argv[1], float(sys.argv[2]))  # an error inside a callback would hang QuickFIX
