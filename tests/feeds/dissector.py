"""Blocks as the Open Markets Initiative's Wireshark dissector reads them, and as ours does."""

import os
import shutil
import struct
import subprocess
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

import pytest

from firmquote.client import LastSale, OpenInterest, Quote, SeriesMapping

PREFIX = "siac.opra.output.obi.v6.3.a."
# It takes a mapping's type for a space, where section 6.07 of the specification gives A.
MAPPING_TYPE = 'if series_mapping_message_type == "{}" then'


def _pcap(blocks):
    parts = [struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101)]
    for block in blocks:
        ip = struct.pack(">BxH4xBB2xII", 0x45, 28 + len(block), 1, 17, 0x0A090001, 0xEF010101)
        packet = ip + struct.pack(">HHH2x", 45001, 45001, 8 + len(block)) + block
        parts += [struct.pack("<8xII", len(packet), len(packet)), packet]
    return b"".join(parts)


def theirs(blocks, folder):
    script = os.environ.get("OPRA_DISSECTOR")
    if not (script and shutil.which("tshark")):
        pytest.skip("needs tshark, and OPRA_DISSECTOR set to the path of the Lua dissector")
    lua = Path(script).read_text().replace(MAPPING_TYPE.format(" "), MAPPING_TYPE.format("A"))
    (folder / "opra.lua").write_text(lua)
    (folder / "feed.pcap").write_bytes(_pcap(blocks))
    options = "-n -X lua_script:opra.lua -o udp.try_heuristic_first:TRUE -r feed.pcap -T pdml"
    run = subprocess.run(["tshark", *options.split()], cwd=folder, capture_output=True, check=True)
    assert b"Lua Error" not in run.stdout
    messages = ElementTree.fromstring(run.stdout).iterfind(f".//*[@name='{PREFIX}message']")
    return [_read(each) for each in messages]


def _read(message):
    shown = {each.get("name", "").removeprefix(PREFIX): each.get("show") for each in message.iter()}

    def price(name, code, short_places):
        if f"{name}short" in shown:
            return Decimal(shown[f"{name}short"]).scaleb(-short_places)
        return Decimal(shown[name]).scaleb(-"IABCDEFGH".index(shown[f"{code}denominatorcode"]))

    def either(name):
        return shown.get(name) or shown[f"{name}short"]

    category, found = shown["messagecategory"], [shown["participantid"]]
    if category == "H":
        return found
    month = ord(shown["expirationmonth"]) - ord("A")
    day = f"{shown['expirationyear']}{month % 12 + 1:02d}{int(shown['expirationday']):02d}"
    strike = int(price("strikeprice", "strikeprice", 1) * 1000)
    found.append(f"{either('securitysymbol').strip()}{day}{'CP'[month // 12]}{strike:08d}")
    if category == "R":
        return [*found, int(shown["multicastlinenumber"])]
    if category == "d":
        return [*found, int(shown["openinterestvolume"])]
    if category == "a":
        kind = shown["equityandindexlastsalemessagetype"]
        return [*found, kind, price("premiumprice", "premiumprice", 2), int(shown["volume"])]
    for side in ("bid", "offer"):
        found += [price(f"{side}price", "premiumprice", 2), int(either(f"{side}size"))]
        if f"best{side}price" in shown:
            best = price(f"best{side}price", f"best{side}", 2)
            found += [shown[f"best{side}participantid"], best, int(shown[f"best{side}size"])]
    return [*found, shown["bboindicator"]]


def ours(message):
    found = [message.participant]
    if isinstance(message, SeriesMapping):
        return [*found, message.symbol, message.assigned_line]
    if isinstance(message, OpenInterest):
        return [*found, message.symbol, message.open_interest]
    if isinstance(message, LastSale):
        return [*found, message.symbol, message.type, message.price, message.volume]
    if isinstance(message, Quote):
        found.append(message.symbol)
        for side in ("bid", "offer"):
            found += [getattr(message, side), getattr(message, f"{side}_size")]
            if best := getattr(message, f"{side}_appendage"):
                found += [best.participant, best.price, best.size]
        found.append(message.indicator)
    return found
