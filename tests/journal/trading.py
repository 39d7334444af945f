"""A little of everything, for a data folder to hold."""

import shutil

from tests.exchange.floor import SPY, XYZ


def order(client_id, side, size, price, more=""):
    return f"35=D|11={client_id}|55={SPY}|54={side}|38={size}|40=2|44={price}|{more}"


def trade_a_little(server):
    """Leaves a fill, two bids in one queue, and a Quote Exhaust with 0.6 s to run."""
    server.log_on("MM1").quote(XYZ, "PHLX", offer="1.00", offer_size=10)
    server.log_on("MM2").quote(XYZ, "PHLX", offer="1.10", offer_size=10)
    bot = server.log_on("BOT")
    reports = bot.ask(
        order("first", 1, 5, "2.00"),
        order("=second", 1, 5, "2.00"),
        f"35=D|11=big|55={XYZ}|54=1|38=25|40=2|44=1.15|100=PHLX",
    )
    server.advance(0.4)
    return bot, reports


def as_if_killed(server, folder):
    """Between batches the files are just what a kill would leave."""
    copy = shutil.copytree(folder, folder.with_name("copy"))
    server.stop()
    shutil.rmtree(folder)
    copy.rename(folder)


def log_on_again(server, name, next_out):
    client = server.fix(name)
    client.next_out = next_out
    client.send("35=A|98=0|108=0")
    return client, client.receive()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}
