"""Everything that the gateway sends, held to QuickFIX's stock dictionaries and to our own.

A new message or report is one more row in VARIANTS.
"""

import re
import sys
from datetime import date
from functools import cache
from pathlib import Path

import pytest

import gateway
from exchange.commands import BustTrade, Command, CorrectTrade, EndDay, Halt, Resume, StartDay
from exchange.prices import SECOND
from gateway.wire.codec import split_frames
from gateway.wire.quickfix_xml import data_dictionary
from tests.gateway.peer import SPY, Acceptor

quickfix = pytest.importorskip("quickfix")

ROOT = "55=SPY|167=OPT|201=1|202=500"
BUY = f"35=D|11=a|1=ACCOUNT|77=O|55={SPY}|54=1|38=10|40=2|44=1.00"
SELL = f"MM1 35=D|11=s|55={SPY}|54=2|40=2|44=1.00|38="
AWAY = [f"{SELL}4|100=ISE", f"{BUY}|9400=SEEK"]  # the piece takes a second to reach ISE
CANCEL = "35=F|11=b|41=a"
REPLACE = f"35=G|11=b|41=a|55={SPY}|54=1|40=2|38=8"
QUOTE = "35=i|117=q|100=PHLX|296=1|302=1|295=1|299=e"
OFFER = f"{QUOTE}|55={SPY}|132=0.90|134=10|135=10|133="
LARGE_BUY = f"35=D|11=a|55={SPY}|54=1|38=25|40=2|44=2|100=PHLX|9603=Y"
EXHAUST = [f"MM1 {OFFER}1.00", f"MM2 {OFFER}1.50", LARGE_BUY]
WATCH = "35=V|262=w|263=1|264=0|267=3|269=0|269=1|269=2|146=1"
PIP = f"35=s|548=x|549=1|550=1|552=2|54=1|11=c|38=9|54=2|11=i|38=9|55={SPY}|40=2|44=1.20"
RESPONSE = f"MM1 35=D|11=r|55={SPY}|54=2|38=5|40=2|44=1.19|9370=A1"
HIDDEN = f"{SELL}4|100=BATS|9601=MMPI|9602=0.97"
SHARES = "35=D|11=a|55=XYZ|167=CS|38=100"
SPREAD = "MM1 35=i|117=q|296=1|302=1|295=1|299=e|55=XYZ|132=50|133=50.01|134=100|135=100"
ROUTE = "115=CLIENT|116=desk|144=here|50=ANN|142=there"
PARTIES = "453=2|448=P|452=3|447=D|802=2|523=x|803=2|523=y|803=99|448=Q|447=?|452=999"
WHOSE = f"{ROUTE}|526=second|583=link|109=C|76=B|{PARTIES}"
BY_CODE = "55=SPY|48=SPY270115P00500000|22=8|461=OPXXXS|541=20270115|202=500"
STOP = f"35=D|11=a|55={SPY}|54=1|38=10|99=1.10|"
SINGLE = f"35=S|117=one|{ROOT}|541=20270115|133=1.00|135=10"
LEGS = f"555=2|654=x|600={SPY}|623=1|624=1|564=O|654=y|600=SPY270115C00505000|623=1|624=2"
VERTICAL = f"35=AB|11=a|1=ACCOUNT|{LEGS}|38=3|40=2|44=-0.10"
OPPOSITE = f"MM1 35=AB|11=s|54=2|{LEGS}|38=2|40=2|44=-0.10"
CLOSE = EndDay(False, date(2027, 1, 5))

# Fields that some message must have, then the steps that bring it about. `4.2:` or `4.4:` limits
# a field, or at the start a row. A step is a message from BOT or from the member named before
# it, a command, or seconds to wait.
VARIANTS = [
    ("35=A|141=Y", "35=A|98=0|108=30|141=Y"),
    ("35=0|112=x", "35=1|112=x"),
    ("35=0", 30),
    ("35=1", 36),
    ("35=2", "35=0|34=9"),
    ("35=3|373=11", "35=zz"),
    ("35=3|128=DESK|4.4:373=13", "35=1|115=DESK|116=a|144=b|112=x|112=y"),
    ("35=4", "35=2|7=1|16=0"),
    ("35=5", "35=0|34=1"),
    ("35=8|150=0", BUY),
    ("35=8|43=Y", BUY, "35=2|7=1|16=0"),
    ("35=8|4.2:205=15|4.4:541=20270115", f"35=D|11=a|{ROOT}|541=20270115|54=1|38=1|40=1"),
    ("35=8|4.2:205=15|4.4:541=20270115", f"35=D|11=a|{ROOT}|200=202701|205=15|54=1|38=1|40=1"),
    ("35=8|39=1", BUY, f"{SELL}4"),
    ("35=8|39=2", BUY, f"{SELL}10"),
    ("35=8|11=e|39=2", *EXHAUST),
    ("35=8|150=4|41=a", BUY, CANCEL),
    ("35=8|150=4", f"{BUY}|59=3"),
    ("35=8|150=5", BUY, REPLACE),
    ("35=8|150=5|39=1", BUY, f"{SELL}4", REPLACE),
    ("35=8|150=6", *AWAY, CANCEL, 1),
    ("35=8|150=E", *AWAY, REPLACE, 1),
    ("35=8|150=C", BUY, CLOSE),
    ("35=8|40=4|99=1.10|111=2|432=20270105", f"{STOP}40=4|44=1.20|111=2|59=6|432=20270105"),
    (
        "35=8|40=3|99=1.10|39=2",
        f"{STOP}40=3",
        f"MM2 {OFFER}1.20|100=NOM".replace("0.90", "1.10").replace("100=PHLX|", ""),
    ),
    ("35=8|18=G|110=3|150=C|59=6", f"{BUY}|18=G|110=3|59=6|126=20270104-15:00:05", 6),
    ("35=8|150=8|18=G|111=2", f"{BUY}|18=G|111=2|126=20270104-15:00:05"),
    ("35=b|117=one|297=0", f"MM1 {SINGLE}"),
    ("35=b|117=one|297=5|368=9", SINGLE),
    ("35=8|11=one|39=2", f"MM1 {SINGLE}|{WHOSE}", BUY),
    ("35=8|150=D|378=4", *EXHAUST, 12),
    ("35=8|4.2:20=1|4.4:150=H", BUY, f"{SELL}4", BustTrade(1)),
    ("35=8|4.2:20=2|4.4:150=G|17=T1B.1", BUY, f"{SELL}4", CorrectTrade(1, 9000, 3, True)),
    ("35=8|19=T1B.1|39=4", BUY, f"{SELL}10", CorrectTrade(1, 9000, 0, True), BustTrade(1)),
    ("35=8|11=i|150=4", PIP, RESPONSE, 1),
    ("35=8|11=i|150=8", f"{PIP}|9461=10"),
    ("35=8|11=a|30=BATS", HIDDEN, f"{BUY}|100=BATS|1462=MM1"),
    ("35=8|54=5|167=CS|30=EDGA", SPREAD, f"{SHARES}|54=5|40=1|9400=ROUT"),
    ("35=8|31=50.005", SPREAD, f"{SHARES}|54=1|40=P|18=M", "MM2 35=D|11=s|55=XYZ|54=2|38=1|40=1"),
    ("4.2:35=8|40=5|150=C", f"{SHARES}|54=1|40=5|100=NYSE", CLOSE),
    ("4.2:35=8|40=B|44=50.00", f"{SHARES}|54=1|40=B|44=50|100=NYSE"),
    ("4.4:35=8|59=7|150=C", f"{SHARES}|54=1|40=1|59=7|100=NYSE", CLOSE),
    ("35=8|59=2|150=4", Halt("XYZ"), f"{SHARES}|54=1|40=1|59=2|100=NYSE", Resume("XYZ")),
    ("35=8|4.2:20=3|4.4:790=r", BUY, "35=H|11=a|790=r"),
    ("35=8|4.2:20=3|4.4:912=Y", BUY, "35=AF|584=r|585=7"),
    ("35=8|103=5", "35=H|11=a|790=r"),
    ("35=8|103=5|55=[N/A]", "35=AF|584=r|585=7"),
    ("35=8|103=1", f"35=D|11=a|{ROOT}|54=1|38=1|40=1"),
    ("35=8|103=2", CLOSE, BUY),
    ("35=8|103=3", BUY.replace("38=10", "38=1000000")),
    ("35=8|103=4", f"{BUY}|9370=none"),
    ("35=8|103=6", BUY, BUY),
    ("35=8|54=5|4.4:103=11", BUY.replace("54=1", "54=5")),
    ("35=8|150=8|4.4:103=13", BUY.replace("38=10", "38=0")),
    ("35=8|150=8|4.4:103=99", f"{BUY}|100=MOON"),
    ("4.4:35=8|442=2|150=F", VERTICAL, OPPOSITE),
    ("4.4:35=8|442=3|150=H", VERTICAL, OPPOSITE, BustTrade(2)),
    ("4.4:35=8|442=3|150=5|44=0.00", VERTICAL, "35=AC|11=b|41=a|40=2|44=0"),
    ("4.4:35=8|442=3|150=4", VERTICAL, "35=H|11=a", CANCEL),
    ("4.4:35=8|442=3|150=8", VERTICAL.replace("623=1", "623=2"), "35=AB|11=b|40=1|555=0"),
    ("4.4:35=6|44=-0.10", f"MM1 {VERTICAL}|9202=A"),
    ("35=9|102=0", BUY, f"{SELL}10", REPLACE),
    ("35=9|102=1", CANCEL),
    ("35=9|102=2", BUY, f"{CANCEL}|54=2"),
    ("35=9|102=3", *AWAY, CANCEL, "35=F|11=c|41=a"),
    ("35=9|4.4:102=6", BUY, "35=F|11=a|41=a"),
    ("4.4:35=r|531=7", BUY, "35=q|11=m|530=7"),
    ("4.4:35=r|532=1", "35=q|11=m|530=1|55=NONE"),
    ("4.4:35=r|532=0", "35=q|11=m|530=3"),
    ("4.2:35=j|372=q", "35=q|11=m|530=3"),
    ("35=b|297=0", f"MM1 {OFFER}1.00"),
    ("35=b|368=1", f"MM1 {QUOTE}|{ROOT}|541=20300115|132=1|134=1"),
    ("35=b|368=2", CLOSE, f"MM1 {OFFER}1.00"),
    ("35=b|368=3", f"MM1 {QUOTE}|55={SPY}|132=1|134=1000000"),
    ("35=b|368=7", f"MM1 {OFFER}0.80"),
    ("35=b|368=8", f"MM1 {OFFER}1.005"),
    ("35=b|368=9", f"{OFFER}1.00"),
    ("35=b|297=4", "MM1 35=Z|117=z|298=4"),
    ("35=b|297=5|300=5", "MM1 35=Z|117=z|298=1"),
    ("35=W|268=0", f"{WATCH}|55={SPY}"),
    ("35=W|276=I", *EXHAUST, f"{WATCH}|{ROOT}|541=20270115|207=PHLX"),
    ("35=W|269=2", BUY, f"{WATCH}|55={SPY}|265=0", f"{SELL}4"),
    ("35=X|276=I", f"{WATCH}|{ROOT}|200=202701|205=15|207=PHLX", *EXHAUST),
    ("35=X|55=XYZ|275=EDGA", f"{WATCH}|55=XYZ", SPREAD, f"{SHARES}|54=1|40=1"),
    ("35=X|279=2|269=2", BUY, f"{SELL}4", f"{WATCH}|55={SPY}", CorrectTrade(1, 9000, 0, True)),
    ("35=Y|281=0", f"{WATCH}|55=NONE"),
    ("35=Y|281=1", f"{WATCH}|55={SPY}", f"{WATCH}|55={SPY}"),
    ("35=Y|281=7", f"{WATCH}|55={SPY}|266=N"),
    ("35=Y|281=8", f"35=V|262=w|263=0|269=7|55={SPY}"),
    ("35=Y", "35=V|262=w|263=2"),
    ("35=d|323=1", f"35=c|320=r|321=0|55={SPY}"),
    ("35=d|4.2:323=4", "35=c|320=r|321=3|55=SPY"),
    ("35=d|4.2:310=CS|4.4:167=CS", "35=c|320=r|321=3|167=CS"),
    ("4.4:35=y|167=CS", "35=x|320=r|559=4|167=CS"),
    ("35=d|323=6", "35=c|320=r|321=0|55=NONE"),
    ("4.4:35=y|560=0", "35=x|320=r|559=4"),
    ("4.4:35=y|560=2", "35=x|320=r|559=0|55=NONE"),
    ("35=f|326=20", "35=e|324=r|55=NONE|263=0"),
    ("35=f|324=r|326=3", f"35=e|324=r|55={SPY}|263=1", Halt(SPY), Resume(SPY)),
    ("35=f|55=SPY|326=2", Halt("SPY")),
    ("35=f|4.4:326=21", f"35=e|324=r|55={SPY}|263=1", CLOSE, StartDay(date(2027, 1, 5))),
    ("35=h|340=2", "35=g|335=r|263=0"),
    ("35=h|340=4", CLOSE, StartDay(date(2027, 1, 5))),
    ("35=6|54=1", f"{BUY}|100=PHLX"),
    ("35=6|44=1.20", Halt(SPY), f"MM1 {OFFER}1.00", f"MM2 {OFFER}1.00", LARGE_BUY, Resume(SPY)),
    ("35=6|28=R|26=A1|44=1.19", PIP, RESPONSE),
    ("35=j|372=s", PIP.replace("54=2", "54=1")),
    ("4.4:35=AP|704=4|57=ANN", BUY, f"{SELL}4", f"35=AN|710=r|724=0|{WHOSE}"),
    ("4.4:35=AO|728=2", "35=AN|710=r"),
    ("4.4:35=AO|729=2|57=ANN", f"35=AN|710=r|724=1|581=5|{ROUTE}"),
    ("4.4:35=AP|703=EX|325=Y", BUY, f"{SELL}4", "35=AN|710=r|263=1", f"35=AL|710=x|709=1|55={SPY}"),
    ("4.4:35=AM|722=0|57=ANN", BUY, f"{SELL}4", f"35=AL|710=x|709=2|55={SPY}|{WHOSE}"),
    ("4.4:35=AM|722=2", f"35=AL|710=x|709=5|{BY_CODE}"),
    ("4.2:35=3|373=11", "35=AN|710=r"),
    ("35=j|380=3", "35=R|131=r"),
    ("35=j|380=0|379=r", "35=AF|584=r|585=1"),
    ("35=8|128=CLIENT|57=ANN|4.2:109=C|4.4:523=y", f"{BUY}|{WHOSE}|18=61", f"{SELL}4", REPLACE),
    ("35=8|43=Y|128=CLIENT", f"{BUY}|{WHOSE}|18=f", "35=2|7=1|16=0"),
    ("35=8|150=8|1=ACCOUNT|57=ANN", f"{BUY}|{WHOSE}|18=E|167=FUT|461=FXXXXX|22=?|48=x"),
    ("35=8|22=8|4.2:201=0|4.4:461=OPXXXS", f"35=D|11=a|{BY_CODE}|54=1|38=1|40=2|44=1"),
    ("35=8|40=P|18=M|44=50.00", f"{SHARES}|54=1|40=P|18=M|44=50"),
    ("35=8|11=i|57=ANN|4.4:548=x", PIP.replace("38=9", f"38=9|{PARTIES}|526=s") + "|50=ANN", 1),
    ("35=8|103=5|57=ANN", BUY, f"35=H|11=a|54=2|{WHOSE}"),
    ("35=8|11=e|1=M|57=ANN", f"MM1 {OFFER}1.00|1=M|{WHOSE}", LARGE_BUY),
    ("35=9|1=ACCOUNT|57=ANN|4.4:526=second", BUY, f"{CANCEL}|37=99|{WHOSE}"),
    ("35=b|368=5|57=ANN", f"MM1 {QUOTE}|{BY_CODE}|132=1|134=1|62=20270104-15:00:00|1=M|{WHOSE}"),
    ("4.4:35=r|526=second|57=ANN", f"35=q|11=m|530=7|{WHOSE}"),
    ("4.2:35=j|379=m|57=ANN", f"35=q|11=m|530=7|{WHOSE}"),
    ("35=W|207=BOX|57=ANN", f"{WATCH}|{BY_CODE}|207=BOX|{ROUTE}"),
    ("35=X|57=ANN", f"{WATCH}|{BY_CODE}|{ROUTE}", BUY.replace("C005", "P005")),
    ("35=d|323=5|57=ANN", f"35=c|320=r|321=2|{ROUTE}"),
    ("35=f|57=ANN|326=2", f"35=e|324=r|55={SPY}|263=1|{ROUTE}", Halt(SPY)),
]
WITH_EXTRA_TAGS = [
    ("35=8|9730=A|9606=-1.00", BUY, f"{SELL}4"),
    ("35=8|19=T1B|9606=-0.75", BUY, f"{SELL}4", CorrectTrade(1, 0, 3)),
    ("35=8|19=T1B|9606=-1.00", BUY, f"{SELL}4", BustTrade(1)),
    ("35=8|150=D|9690=1.00|9691=0.99", f"{SELL}4|100=ISE", BUY),
]


def applies(item, version):
    return not item.startswith("4.") or item.startswith(version)


def rows(table):
    return [
        pytest.param(version, wanted, steps, id=f"{version} {wanted}")
        for wanted, *steps in table
        for version in ("4.2", "4.4")
        if applies(wanted, version)
    ]


def play(version, wanted, steps, logon_tags=""):
    """All that members and a drop copy are sent, which must include the wanted message."""
    acceptor = Acceptor(
        version,
        members={"COPY": {"role": "drop-copy", "firm": "BOT"}},
        venues={"NOM": {"routing": {"delay": 1}}},
        clearing={"settlement": "delivery"},
    )
    peers = {name: acceptor.log_on(name, logon_tags) for name in ("BOT", "MM1", "MM2", "COPY")}
    market, clock = acceptor.simulation.market, acceptor.gateway.clock
    for step in steps:
        if isinstance(step, Command):
            market.submit(step)
        elif isinstance(step, int):
            market.advance(market.now + step * SECOND)
            clock.set(clock.now + step * SECOND)
            peers["BOT"].connection.tick()
        else:
            name, _, text = step.rpartition(" ")
            peer = peers[name or "BOT"]
            if "|34=" not in text:
                kind, _, body = text.partition("|")
                text = f"{kind}|34={peer.connection.session.next_in}|{body}"
            peer.connection.receive(peer.encode(text))
    sent = [
        each.decode()
        for peer in peers.values()
        for each in split_frames(peer.connection.outbox.take())
    ]
    fields = {each.split(":")[-1] for each in wanted.split("|") if applies(each, version)}
    assert any(fields <= set(message.split("\x01")) for message in sent), sent
    return sent


@cache
def stock(version):
    name = f"FIX{version.replace('.', '')}.xml"
    return quickfix.DataDictionary(str(Path(sys.prefix, "share", "quickfix", name)))


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    found = {}
    for version in ("4.2", "4.4"):
        path = tmp_path_factory.mktemp("dictionary") / "ours.xml"
        path.write_text(data_dictionary(f"FIX.{version}"))
        found[version] = quickfix.DataDictionary(str(path))
    return found


def validate(text, dictionary):
    message = quickfix.Message(text, dictionary, True)
    dictionary.validate(message)

    def in_groups(whole):
        maps = (message.getHeader(), message, message.getTrailer())
        pairs = [(int(tag), value) for tag, value in re.findall("(\\d+)=([^\x01]*)\x01", whole)]
        return [pair for pair in pairs if not any(each.isSetField(pair[0]) for each in maps)]

    # QuickFIX checks neither order nor values inside a group, but other engines do.
    assert in_groups(text) == in_groups(message.toString())
    for tag, value in in_groups(text):
        assert not dictionary.hasFieldValue(tag) or dictionary.isFieldValue(tag, value), text


@pytest.mark.parametrize(("version", "wanted", "steps"), rows(VARIANTS))
def test_passes_both_dictionaries(printed, version, wanted, steps):
    for text in play(version, wanted, steps):
        validate(text, stock(version))
        validate(text, printed[version])


@pytest.mark.parametrize(("version", "wanted", "steps"), rows(WITH_EXTRA_TAGS))
def test_extra_tags_need_our_dictionary(printed, version, wanted, steps):
    sent = play(version, wanted, steps, "9604=Y")
    for text in sent:
        validate(text, printed[version])
    with pytest.raises(quickfix.FIXException):
        validate(sent[0], stock(version))


@pytest.mark.parametrize("steps", [row[1:] for row in VARIANTS if "35=AB" in str(row)])
def test_multi_leg_reports_on_42_pass_our_dictionary(printed, steps):
    for text in play("4.2", "35=8|442=3", steps, "9604=Y"):
        validate(text, printed["4.2"])


def test_every_type_that_the_gateway_sends_has_a_row():
    sources = Path(gateway.__file__).parent.rglob("*.py")
    sending = r'(?:send\(|_reply\(\s*session,\s*asked,)\s*"(\w+)"'
    sent = {kind for each in sources for kind in re.findall(sending, each.read_text())}
    assert {"8", "A"} <= sent <= {re.search(r"35=(\w+)", row[0])[1] for row in VARIANTS}
