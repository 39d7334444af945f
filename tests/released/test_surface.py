"""Nothing that the release offered has gone, and the guard would notice if it had."""

from pathlib import Path

import pytest

from firmquote import client
from tests.released.surface import commands, python, routes
from tests.released.surface.everything import extract
from tests.released.surface.items import breaks, collect, from_text, to_text

TEXT = (Path(__file__).parent / "offered.txt").read_text()
OFFERED = from_text(TEXT)
MOVE = "python firmquote.client.Controller move_stock"


def test_this_build_offers_all_that_the_release_did(tmp_path):
    found = breaks(OFFERED, extract(tmp_path))
    assert not found, "\n".join(["programs written against the release would break:", *found])


def test_the_list_is_as_the_extractor_wrote_it():
    assert (to_text(OFFERED), len(OFFERED)) == (TEXT, 2593)


def python_breaks():
    released = {item: traits for item, traits in OFFERED.items() if item.startswith(MOVE)}
    return breaks(released, collect(python.items()))


def test_a_removed_method_is_named(monkeypatch):
    monkeypatch.delattr(client.Controller, "move_stock")
    assert python_breaks() == [f"{MOVE}{end}: is gone" for end in (" price", " symbol", "")]


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        (lambda self, symbol, price, venue=None, *, quietly=False: None, []),
        (lambda self, symbol, price=None: None, []),
        (lambda self, symbol, price, venue: None, ["venue: is new and required"]),
        (lambda self, symbol, to=None: None, ["price: is gone"]),
        (lambda self, symbol, *, price: None, ["price: is no longer position=2"]),
        (lambda self, symbol, /, price: None, ["symbol: is no longer keyword"]),
        (
            lambda self, price, symbol: None,
            ["price: is no longer position=2", "symbol: is no longer position=1"],
        ),
    ],
    ids=["added", "relaxed", "demanded", "renamed", "keyword-only", "positional-only", "swapped"],
)
def test_a_signature_may_only_grow(monkeypatch, method, expected):
    monkeypatch.setattr(client.Controller, "move_stock", method)
    assert python_breaks() == [f"{MOVE} {each}" for each in expected]


def test_a_removed_flag_is_named_and_a_new_command_passes():
    released = {item: traits for item, traits in OFFERED.items() if item.startswith("command ")}
    program = commands.program()
    program.commands["start"] = program.commands["check"]
    assert breaks(released, collect(commands.items(program))) == []
    serve = program.commands["serve"]
    serve.params = [each for each in serve.params if "--seed" not in each.opts]
    assert breaks(released, collect(commands.items(program))) == [
        "command firmquote serve --seed: is gone"
    ]


def test_json_keys_may_come_but_not_go_or_become_required(server):
    document = server.http("GET", "/openapi.json")
    before = collect(routes.items(document))
    schemas = document["components"]["schemas"]
    request, trade = schemas["ReviewRequest"], schemas["TradeRecord"]
    request["properties"]["note"] = trade["properties"]["note"] = {"type": "string"}
    trade["required"].append("note")
    assert breaks(before, collect(routes.items(document))) == []
    request["required"] = ["dry_run"]
    del trade["properties"]["buyer"]
    assert {
        "http POST /trades/{trade_id}/review 200 trade buyer: is gone",
        "http POST /trades/{trade_id}/review body dry_run: is no longer optional",
    } <= set(breaks(before, collect(routes.items(document))))
