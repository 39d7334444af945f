"""Reads that take many turns still give whole, ordered answers."""

from tests.api.calls import CALL, column, get


def test_an_answer_over_a_megabyte_is_whole(start):
    server = start(options={"SPY": {"months": 3, "strikes_each_side": 1000, "strike_step": 0.25}})
    listed, chain = get(server, "/instruments?root=SPY"), get(server, "/chains/SPY")["series"]
    assert len(listed) == 3 * 2001 * 2
    listed.sort(key=lambda each: (each["expiry"], float(each["strike"]), each["type"]))
    assert column(chain, "symbol") == column(listed, "symbol")


def test_pages_and_scans_reach_across_their_parts(server):
    bots = [server.log_on("A"), server.log_on("B")]
    for batch in range(6):
        orders = [f"35=D|11={batch}.{n}|55={CALL}|54=1|38=1|40=2|44=1" for n in range(300)]
        bots[batch % 2].ask(*orders)
    assert column(get(server, "/orders?after=295&limit=10"), "id") == list(range(296, 306))
    newest = get(server, "/orders?after=1205&limit=10&newest=true")
    assert column(newest, "id") == list(range(1204, 1194, -1))
    assert get(server, "/orders/1/explain")["complete"]
    numbers = column(get(server, "/timeline?limit=1700"), "sequence")
    assert numbers == list(range(numbers[0], numbers[0] + 1700))
