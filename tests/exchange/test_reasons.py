from exchange.reasons import ENDED_BY, Reason


def test_every_reason_that_ends_an_order_names_its_rule():
    reasons = list(Reason)
    endings = reasons[reasons.index(Reason.REQUESTED) :]
    assert [reason.name for reason in endings if reason not in ENDED_BY] == []
