"""Makes up a flow against a server that nobody kills, and notes what that server answers."""

from datetime import datetime, timedelta
from typing import NamedTuple

from tests.exchange.floor import XYZ
from tests.wire import Server

SCENARIO = """
extends = "blank"
venues.NOM.routing.delay = 0.3
venues.PHLX.routing.delay = 0.2
members.BOT.firm = "F"
members.COPY = { firm = "F", role = "drop-copy" }
"""
LOGON = "9605=Y"  # for the notices of auctions
VENUES = ["NOM"] * 3 + ["PHLX", "PHLX", "ISE", "BATS", "BOX"]


class Place(NamedTuple):
    client_id: str
    side: str
    quantity: int
    price: str
    venue: str
    routing: str


def _now(server):
    return datetime.fromisoformat(server.http("GET", "/clock")["time"])


def perform(server, step):
    """A step that is no FIX text: an HTTP order, or what is left of a jump in time."""
    if isinstance(step, Place):
        server.http("POST", "/orders", step._asdict() | {"member": "WEB", "symbol": XYZ})
    elif seconds := (step - _now(server)).total_seconds():
        server.advance(seconds)


def outcome(server):
    server.advance(60)  # the auctions and routes that are still running
    return [server.http("GET", path) for path in ("/orders", "/trades", "/positions")]


def rehearse(scenario, random, count):
    """Returns the flow, BOT's reports, and the outcome."""
    server = Server(str(scenario))
    try:
        bot = server.log_on("BOT", tags=LOGON)
        flow, unsent, heard, now = [], [], [], _now(server)

        def settle():
            heard.extend(bot.ask(*unsent))
            unsent.clear()

        for number in range(count):
            draw = random.random()
            if draw < 0.05:
                step = now = now + timedelta(milliseconds=random.choice([100, 250, 700]))
            elif draw < 0.13:
                step = _http_order(random, number)
            elif draw < 0.17:
                settle()
                step = _auction(random, number, server.http("GET", f"/nbbo/{XYZ}"))
            elif draw < 0.22:
                settle()
                step = _response(random, number, [each for each in heard if each[35] == "6"])
            else:
                step = _request(random, number)
            flow.append(step)
            if isinstance(step, str):
                unsent.append(step)
            else:
                settle()
                perform(server, step)
        settle()
        ending = outcome(server)
        settle()
        return flow, [each for each in heard if each[35] in "89"], ending
    finally:
        server.stop()


def _price(random):
    return f"{random.randint(20, 30) / 20:.2f}"


def _request(random, number):
    old, venue = f"o{number - random.randint(1, 30)}", random.choice(VENUES)
    terms = f"55={XYZ}|38={random.randint(1, 20)}|40=2|44={_price(random)}"
    draw, side = random.random(), random.choice("12")
    if draw < 0.2:
        return f"35=F|11=o{number}|41={old}"
    if draw < 0.3:
        return f"35=G|11=o{number}|41={old}|54={side}|{terms}"
    routing = "|9400=SRCH" if venue in ("NOM", "PHLX") and draw > 0.6 else ""
    return f"35=D|11=o{number}|54={side}|{terms}|100={venue}{routing}"


def _http_order(random, number):
    side, routing = random.choice(["buy", "sell"]), random.choice(["DNR", "SRCH"])
    venue = "NOM" if routing == "SRCH" else random.choice(["ISE", "BATS", "CBOE"])
    return Place(f"w{number}", side, random.randint(1, 20), _price(random), venue, routing)


def _auction(random, number, nbbo):
    size, price = random.randint(5, 50), float(nbbo["offer"] or 1.5) - 0.01
    sides = f"54=1|11=pip{number}|38={size}|54=2|11=pip{number}own|38={size}"
    return f"35=s|548=x{number}|549=1|550=1|552=2|{sides}|55={XYZ}|40=2|44={price:.2f}"


def _response(random, number, notices):
    notices = [each for each in notices if 44 in each and 23 in each]
    if not notices:
        return _request(random, number)
    last = notices[-1]
    terms = f"54={3 - int(last[54])}|38={random.randint(1, 20)}|40=2|44={last[44]}"
    return f"35=D|11=pip{number}|55={XYZ}|{terms}|9370={last[23]}"
