"""What only a running server shows: routes, reports, the stream, metrics and the ready file."""

import json

from prometheus_client.parser import text_string_to_metric_families

from firmquote.client import Controller
from tests.e2e.process import ServerProcess
from tests.released.surface import routes, stream
from tests.wire import HOST

TOKEN = "secret"
SCENARIO = f'extends = "blank"\nhttp.token = "{TOKEN}"\nfeed.connections = 1\n'
OUTSIDE_OPENAPI = ["GET /", "HEAD /", "GET /console/index.html", "GET /openapi.json"]


def items(folder):
    (folder / "live.toml").write_text(SCENARIO)
    with ServerProcess(folder, "--config", "live.toml", "--clock", "manual") as server:
        exchange = Controller(HOST, server.http_port, token=TOKEN)
        yield from ((f"ready-file {key}",) for key in json.loads(server.ready_file.read_text()))
        yield from routes.items(_ask(server, "GET", "/openapi.json")[1])
        for route in OUTSIDE_OPENAPI:
            if _ask(server, *route.split())[0] == 200:
                yield (f"http {route}",)
        yield from _reports(exchange)
        yield from stream.items(server, exchange, TOKEN)
        yield from _metrics(server)


def _ask(server, method, path):
    return server.request(method, path, headers={"Authorization": f"Bearer {TOKEN}"})


def _reports(exchange):
    """The schema of a report leaves the keys of its rows open."""
    for entry in exchange.request("GET", "/reports"):
        path = f"report {entry['name']}"
        yield path, *(f"filter={name}" for name in entry["filters"])
        for table in exchange.request("GET", f"/reports/{entry['name']}")["tables"]:
            for column in table["columns"]:
                yield f"{path} {table['name']} {column['key']}", column["kind"]


def _metrics(server):
    # A label shows only once something is counted, so this causes a reject and reaches a limit.
    server.log_on("COUNTED").ask("35=D|11=a|55=NONE|54=1|38=1|40=1")
    server.subscribe()
    server.connect(server.feed_port).recv(1)
    for family in text_string_to_metric_families(_ask(server, "GET", "/metrics")[1]):
        for sample in family.samples:
            yield f"metric {sample.name}", family.type
            yield from ((f"metric {sample.name} {label}",) for label in sample.labels)
