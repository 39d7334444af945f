import re
import subprocess
import sys
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from tests.gateway.fix_orders import XYZ, buy, cancel, sell

PAGE = Path(__file__).parents[2] / "docs/reference/limits.md"


def scrape(server):
    lines = server.http("GET", "/metrics").splitlines()
    samples = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
    return {name: float(value) for name, value in samples}


def test_the_numbers_follow_what_happened(server):
    before = scrape(server)
    bot, maker = server.log_on("BOT"), server.log_on("MM1")
    server.subscribe()
    bot.ask(buy("a"), sell("b", 4), buy("a"), cancel("c", "none"), buy("d", more="1=" + "x" * 300))
    maker.quote(XYZ, "NOM", "1.00", 1, "1.10", 1)
    server.advance(2)
    changes = {
        name.removeprefix("firmquote_"): value - before.get(name, 0)
        for name, value in scrape(server).items()
        if name.startswith("firmquote_") and value != before.get(name)
    }
    assert changes.pop("feed_blocks_total") >= 2 and changes.pop("events_total") >= 10
    assert changes == {
        "market_time_seconds": 2,
        "commands_total": 7,
        "trades_total": 1,
        'rejects_total{reason="duplicate-id"}': 1,
        'rejects_total{reason="unknown-order"}': 1,
        "open_orders": 1,
        "open_quote_sides": 2,
        "fix_connections": 2,
        "fix_sessions": 2,
        "fix_member_names": 2,
        'fix_messages_total{direction="in"}': 10,
        'fix_messages_total{direction="out"}': 12,
        "feed_connections": 1,
        'feed_sequence{line="1"}': 3,
        'feed_sequence{line="3"}': 1,
        'limits_reached_total{limit="fix.longest_field"}': 1,
    }
    server.http("POST", "/reset")
    assert scrape(server)["firmquote_trades_total"] == 0


def test_prometheus_can_parse_it_and_the_page_lists_every_metric(server):
    families = list(text_string_to_metric_families(server.http("GET", "/metrics")))
    names = {each.name + "_total" * (each.type == "counter") for each in families}
    listed = set(re.findall(r"`((?:firmquote|process)_\w+)", PAGE.read_text()))
    assert {name for name in names if name.startswith("firmquote_")} <= listed
    assert listed <= names or sys.platform != "linux"


def test_the_library_is_not_loaded_until_a_scrape():
    code = "import sys, firmquote.cli.launch; sys.exit('prometheus_client' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
