"""A QuickFIX data dictionary of the messages that the gateway exchanges, extra tags included."""

import re
from typing import Final
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gateway.wire.dictionary import FIX42, NAMES, TYPES

# A layout is tags in order; `count[...]` is a group, and `4.2:` or `4.4:` limits one item.
_SERIES: Final = "55 48 22 4.4:461 167 200 4.2:205 4.4:541 201 202 231 207"
_PARTIES: Final = "4.4:453[448 447 452 802[523 803]]"
_IDS: Final = "1 4.2:109 4.2:76 4.4:526 4.4:583"
_CAPACITY: Final = "204 4.2:47 4.4:528 4.4:529 4.4:581 4.4:582"
_ORDER: Final = (
    f"11 {_IDS} 21 18 100 {_SERIES} 54 60 38 40 44 59 77 {_CAPACITY} 1462 9370 9400 9601 9602 9603"
    f" 99 110 111 126 432 {_PARTIES}"
)
_LEGS: Final = "555[600 608 611 612 623 624 564 654]"
_SPREAD: Final = (
    f"11 {_IDS} 21 100 55 167 {_LEGS} 54 60 38 40 44 59 77 {_CAPACITY} 9202 9370 {_PARTIES}"
)
_WHOSE: Final = f"{_PARTIES} 1 581"
_QUANTITIES: Final = "702[703 704 705]"
_AMOUNTS: Final = "753[707 708]"
_HEADER: Final = "8 9 35 49 56 115 128 34 50 142 57 143 116 144 129 145 43 97 52 122"
_MESSAGES: Final = {
    "0 Heartbeat": "112",
    "1 TestRequest": "112",
    "2 ResendRequest": "7 16",
    "3 Reject": "45 371 372 373 58",
    "4 SequenceReset": "123 36",
    "5 Logout": "58",
    "A Logon": "98 108 141 4.4:789 553 554 7928 8013 9603 9604 9605 4.4:9620",
    "6 IOI": f"23 28 26 {_SERIES} 54 38 4.4:555[600 623 624] 27 44 62 58 60",
    "8 ExecutionReport": (
        f"37 11 41 {_IDS} 4.4:790 4.4:584 4.4:912 {_PARTIES} 4.4:548 17 4.2:20 19 150 39"
        f" 103 378 {_SERIES} 54 38 40 44 59 18 32 31 30 151 14 6 60 77 58"
        f" 442 {_LEGS} 99 110 111 126 432 4.4:797 9606 9690 9691 9730"
    ),
    "9 OrderCancelReject": f"37 11 41 {_IDS} 39 434 102 58",
    "D NewOrderSingle": _ORDER,
    "F OrderCancelRequest": f"41 37 11 {_IDS} {_PARTIES} {_SERIES} {_LEGS} 54 60 38",
    "G OrderCancelReplaceRequest": f"41 37 {_ORDER}",
    "AB NewOrderMultileg": _SPREAD,
    "AC MultilegOrderCancelReplace": f"41 37 {_SPREAD}",
    "s NewOrderCross": (
        f"548 549 550 552[54 11 {_IDS} {_PARTIES} 38 77 {_CAPACITY}]"
        f" {_SERIES} 100 60 40 44 9040 9044 9461"
    ),
    "H OrderStatusRequest": f"37 11 {_IDS} {_PARTIES} 4.4:790 {_SERIES} 54",
    "AF OrderMassStatusRequest": f"584 585 {_PARTIES} 1 100 {_SERIES} 311 54",
    "q OrderMassCancelRequest": f"11 4.4:526 530 1 100 {_SERIES} 311 54 60",
    "r OrderMassCancelReport": "11 526 37 530 531 532 533 58",
    "i MassQuote": (
        f"117 301 {_PARTIES} 1 100 293 294 296[302 311 304 295[299 {_SERIES} 132 133 134 135]]"
    ),
    "S Quote": f"117 301 {_PARTIES} 1 100 {_SERIES} 132 133 134 135 60",
    "Z QuoteCancel": f"117 298 {_PARTIES} 1 54 100 295[{_SERIES} 311]",
    "b MassQuoteAcknowledgement": (
        f"117 297 300 {_PARTIES} 4.4:1 58 296[302 295[299 {_SERIES} 368]]"
    ),
    "V MarketDataRequest": f"262 263 264 265 100 267[269] 146[{_SERIES}]",
    "W MarketDataSnapshotFullRefresh": f"262 {_SERIES} 268[269 270 271 275 276]",
    "X MarketDataIncrementalRefresh": f"262 268[279 269 {_SERIES} 270 271 275 276]",
    "Y MarketDataRequestReject": "262 281 58",
    "c SecurityDefinitionRequest": f"320 321 {_SERIES}",
    "d SecurityDefinition": f"320 322 323 4.2:393 {_SERIES} 58 4.2:146[311 310 313 314 315 316]",
    "x SecurityListRequest": f"320 559 {_SERIES}",
    "y SecurityList": f"320 322 560 393 893 146[{_SERIES}]",
    "e SecurityStatusRequest": f"324 {_SERIES} 263",
    "f SecurityStatus": f"324 {_SERIES} 325 326 60",
    "g TradingSessionStatusRequest": "335 263",
    "h TradingSessionStatus": "335 336 325 340",
    "AN RequestForPositions": f"710 724 263 {_WHOSE} {_SERIES} 715 60",
    "AO RequestForPositionsAck": f"721 710 727 728 729 {_WHOSE} 58",
    "AP PositionReport": (
        f"721 710 724 727 325 728 715 {_WHOSE} {_SERIES} 730 731 734 {_QUANTITIES} {_AMOUNTS} 58"
    ),
    "AL PositionMaintenanceRequest": f"710 709 712 713 715 {_WHOSE} {_SERIES} 60 {_QUANTITIES} 58",
    "AM PositionMaintenanceReport": (
        f"721 709 710 712 713 722 723 715 {_WHOSE} {_SERIES} 60 {_QUANTITIES} {_AMOUNTS} 58"
    ),
    "j BusinessMessageReject": "45 372 379 380 58",
}
_ONLY_44: Final = frozenset([*"rxy", "AL", "AM", "AN", "AO", "AP"])
_ADMIN: Final = frozenset("012345A")
_ALWAYS: Final = frozenset([8, 9, 35, 49, 56, 34, 52, 10])
_ITEM: Final = re.compile(r"(?:(4\.\d):)?(\d+)(\[?)|\]")
_TYPES_NEW_IN_44: Final = {"LENGTH": "INT", "NUMINGROUP": "INT", "SEQNUM": "INT"}


def data_dictionary(version: str) -> str:
    minor = version[-1]
    root = Element("fix", type="FIX", major="4", minor=minor, servicepack="0")
    used: set[int] = set()
    _lay_out(SubElement(root, "header"), _HEADER, version, used)
    messages = SubElement(root, "messages")
    for title, layout in _MESSAGES.items():
        kind, name = title.split()
        if version != FIX42 or kind not in _ONLY_44:
            category = "admin" if kind in _ADMIN else "app"
            message = SubElement(messages, "message", name=name, msgtype=kind, msgcat=category)
            _lay_out(message, layout, version, used)
    _lay_out(SubElement(root, "trailer"), "10", version, used)
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for tag in sorted(used):
        kind = _TYPES_NEW_IN_44.get(TYPES[tag], TYPES[tag]) if version == FIX42 else TYPES[tag]
        SubElement(fields, "field", number=str(tag), name=NAMES[tag], type=kind)
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _lay_out(parent: Element, layout: str, version: str, used: set[int]) -> None:
    parents = [parent]
    for item in _ITEM.finditer(layout):
        if item[0] == "]":
            parents.pop()
            continue
        tag = int(item[2])
        required = "Y" if tag in _ALWAYS else "N"
        element = Element("group" if item[3] else "field", name=NAMES[tag], required=required)
        if item[1] is None or version.endswith(item[1]):
            parents[-1].append(element)
            used.add(tag)
        if item[3]:
            parents.append(element)
