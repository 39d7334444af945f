"""The table against QuickFIX's stock dictionaries, and the gateway against the table."""

import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from gateway.application.field_table import FIELD_NAMES, REFUSED, ROW_OF, ROWS
from gateway.wire.dictionary import TYPES
from tests.gateway.fix_orders import SPY, both_versions
from tests.gateway.peer import NOW, Acceptor

TERMS = f"55={SPY}|54=1|38=1|40=2|44=1"
SPREAD = f"38=1|40=2|44=1|600={SPY}|623=1|624=1|600=SPY270115C00505000|623=1|624=2"
REQUESTS = {
    "D": f"11={{n}}|{TERMS}",
    "G": f"11={{n}}|41=a|{TERMS}",
    "AB": f"11={{n}}|{SPREAD}",
    "AC": f"11={{n}}|41=m|{SPREAD}",
    "F": "11={n}|41=a",
    "H": "11=a",
    "s": f"548=x|549=1|550=1|552=2|54=1|11=c{{n}}|38=1|54=2|11={{n}}|38=1|55={SPY}|40=2|44=1",
    "i": f"117=q|299=e|55={SPY}|132=1|134=1",
    "S": f"117=q|55={SPY}|132=1|134=1",
    "q": "11={n}|530=7",
    "Z": "117=z|298=4",
    "AF": "584=r|585=7",
    "V": f"262=w|263=0|55={SPY}",
    "x": "320=r|559=4",
    "c": "320=r|321=3",
    "e": f"324=r|263=0|55={SPY}",
    "g": "335=r|263=0",
    "AN": "710=r|724=0",
    "AL": f"710={{n}}|709=2|55={SPY}",
}
SAMPLES = {"UTCTIMESTAMP": NOW, "BOOLEAN": "Y", "MONTHYEAR": "202701", "LOCALMKTDATE": "20270115"}
LISTED = {40: "1", 54: "1", 59: "3", 77: "O", 263: "1"}


def stock(version):
    pytest.importorskip("quickfix")
    name = f"FIX{version.replace('.', '')}.xml"
    return ElementTree.parse(Path(sys.prefix, "share", "quickfix", name)).getroot()


def names_in(root, element):
    for child in element:
        name = child.get("name")
        if child.tag == "component":
            yield from names_in(root, root.find(f"components/component[@name='{name}']"))
        else:
            yield name
            yield from names_in(root, child)


@both_versions
def test_every_standard_field_of_every_served_message_has_a_row(version):
    root = stock(version)
    tags = {field.get("name"): int(field.get("number")) for field in root.find("fields")}
    served = [each for each in root.find("messages") if each.get("msgtype") in REQUESTS]
    assert len(served) == (19 if version == "4.4" else 11)
    assert REQUESTS.keys() == ROW_OF.keys()
    missing = [
        (message.get("msgtype"), name)
        for message in served
        for part in (root.find("header"), message, root.find("trailer"))
        for name in names_in(root, part)
        if tags[name] not in ROW_OF[message.get("msgtype")]
    ]
    assert missing == []


def test_refused_fields_have_their_standard_names():
    fields = [*stock("4.2").find("fields"), *stock("4.4").find("fields")]
    standard = {int(field.get("number")): field.get("name") for field in fields}
    tags = {tag for row in ROWS if row.treatment == REFUSED for tag in row.names} & standard.keys()
    assert {tag: FIELD_NAMES[tag] for tag in tags} == {tag: standard[tag] for tag in tags}


@pytest.mark.parametrize("kind", REQUESTS)
def test_a_refused_field_is_named_with_its_remedy_and_a_neutral_value_passes(kind):
    acceptor = Acceptor(clearing={"settlement": "delivery"})
    maker = acceptor.log_on("MM1")
    if kind == "AL":  # which needs a long
        maker.send(f"35=D|34=2|11=long|{TERMS}")
        acceptor.log_on("BOT").send(f"35=D|34=2|11=short|{TERMS.replace('54=1', '54=2')}")

    def ask(text):
        number = maker.connection.session.next_in
        return "|".join(maker.send(text.replace("|", f"|34={number}|", 1).format(n=number)))

    ask(f"35=D|11=a|{TERMS}")
    ask(f"35=AB|11=m|{SPREAD}")
    refused = {tag: row for tag, row in ROW_OF[kind].items() if row.treatment == REFUSED}
    assert refused
    for tag, row in refused.items():
        value = LISTED.get(tag) or SAMPLES.get(TYPES.get(tag), "77")
        value = "Y" if row.neutral == ["N"] else value
        answer = ask(f"35={kind}|{REQUESTS[kind]}|{tag}={value}")
        assert f"{FIELD_NAMES[tag]} ({tag}) {value} is not supported; {row.remedy}" in answer
    neutral = [f"{tag}={row.neutral[0]}" for tag, row in refused.items() if row.neutral]
    answer = ask(f"35={kind}|{REQUESTS[kind]}|{'|'.join(neutral)}")
    assert answer
    assert not re.search(r"\|58=(?!cancelled on request|PIP: size)", answer)
