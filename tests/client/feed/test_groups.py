from tests.client.feed import groups
from tests.feeds.test_multicast import in_a_namespace


def test_subscribers_recover_from_the_retransmission_groups_and_have_the_servers_bbo(tmp_path):
    report = in_a_namespace(groups, tmp_path)
    assert "--interface 127.0.0.1" in report["refusal"]
    assert len(report["server"]) == 12
    for name in ("deaf", "bystander"):
        heard = report[name]
        assert (heard["gaps"], heard["bbos"]) == (0, report["server"])
        assert heard["resent"] > 0
