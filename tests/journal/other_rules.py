"""Makes a folder's journal one that other rules wrote, by changing the rules in its snapshot."""

import json

from msgspec import msgpack

from firmquote.journal.files import Writer
from firmquote.journal.folder import Folder

# Each gives the venues' tables other timers, allocations or paths.
CHANGES = {
    "shorter timers": {
        "PHLX.market_exhaust.timer": 1.5, "PHLX.quote_exhaust.timer": 0.5, "PHLX.hold": 2,
        "PHLX.routing.timer": 0.2, "NOM.routing.delay": 0, "BOX.pip.timer": 0.2,
    },
    "slower routing": {"PHLX.routing.delay": 0.7, "NOM.routing.delay": 0.9},
    "no exhausts": {
        "PHLX.market_exhaust": None, "PHLX.quote_exhaust": None, "PHLX.opening": None,
        "PHLX.pro_rata": None, "ISE.pro_rata": None, "NOM.slide": "once",
    },
    "no routing": {"PHLX.routing": None, "NOM.routing": None},
}  # fmt: skip


def change_rules(path, changes):
    folder = Folder(path)
    number = folder.generations()[-1]
    snapshot = folder.read_snapshot(number)
    scenario = json.loads(snapshot.scenario)
    for key, value in changes.items():
        *tables, name = key.split(".")
        table = scenario["market"]["venues"]
        for each in tables:
            table = table[each]
        table[name] = value
    snapshot.scenario = json.dumps(scenario).encode()
    folder.tip.unlink(missing_ok=True)  # it vouches for the snapshot as it was
    writer = Writer(folder.snapshot(number), 0)
    writer.append(msgpack.encode(snapshot))
    writer.close()
