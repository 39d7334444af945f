"""The part of FIX 4.2 and 4.4 that the gateway reads, checks or writes."""

from typing import Final

FIX42: Final = "FIX.4.2"
FIX44: Final = "FIX.4.4"
SOH: Final = "\x01"

LAST_STANDARD_TAG: Final = {FIX42: 446, FIX44: 956}

_FIELDS: Final = """
1 Account STRING; 6 AvgPx PRICE; 7 BeginSeqNo SEQNUM; 8 BeginString STRING; 9 BodyLength LENGTH;
10 CheckSum STRING; 11 ClOrdID STRING; 12 Commission AMT; 14 CumQty QTY; 16 EndSeqNo SEQNUM;
17 ExecID STRING; 18 ExecInst MULTIPLEVALUESTRING; 19 ExecRefID STRING; 20 ExecTransType CHAR;
21 HandlInst CHAR; 23 IOIID STRING; 26 IOIRefID STRING;
27 IOIQty STRING; 28 IOITransType CHAR; 30 LastMkt EXCHANGE;
31 LastPx PRICE; 32 LastQty QTY; 34 MsgSeqNum SEQNUM; 35 MsgType STRING; 36 NewSeqNo SEQNUM;
37 OrderID STRING; 38 OrderQty QTY; 39 OrdStatus CHAR; 40 OrdType CHAR; 41 OrigClOrdID STRING;
43 PossDupFlag BOOLEAN; 44 Price PRICE; 45 RefSeqNum SEQNUM; 49 SenderCompID STRING;
50 SenderSubID STRING; 52 SendingTime UTCTIMESTAMP; 54 Side CHAR; 55 Symbol STRING;
56 TargetCompID STRING; 57 TargetSubID STRING; 58 Text STRING; 59 TimeInForce CHAR;
60 TransactTime UTCTIMESTAMP; 62 ValidUntilTime UTCTIMESTAMP; 77 PositionEffect CHAR;
78 NoAllocs NUMINGROUP; 97 PossResend BOOLEAN; 98 EncryptMethod INT; 99 StopPx PRICE;
100 ExDestination EXCHANGE; 102 CxlRejReason INT; 103 OrdRejReason INT; 108 HeartBtInt INT;
109 ClientID STRING; 110 MinQty QTY; 111 MaxFloor QTY; 112 TestReqID STRING;
115 OnBehalfOfCompID STRING; 116 OnBehalfOfSubID STRING; 117 QuoteID STRING;
122 OrigSendingTime UTCTIMESTAMP; 123 GapFillFlag BOOLEAN; 126 ExpireTime UTCTIMESTAMP;
128 DeliverToCompID STRING; 129 DeliverToSubID STRING; 132 BidPx PRICE; 133 OfferPx PRICE;
134 BidSize QTY; 135 OfferSize QTY; 141 ResetSeqNumFlag BOOLEAN;
144 OnBehalfOfLocationID STRING; 145 DeliverToLocationID STRING; 146 NoRelatedSym NUMINGROUP;
150 ExecType CHAR; 151 LeavesQty QTY; 167 SecurityType STRING; 168 EffectiveTime UTCTIMESTAMP;
200 MaturityMonthYear MONTHYEAR; 201 PutOrCall INT; 202 StrikePrice PRICE; 204 CustomerOrFirm INT;
205 MaturityDay DAYOFMONTH; 207 SecurityExchange EXCHANGE; 231 ContractMultiplier FLOAT;
262 MDReqID STRING; 263 SubscriptionRequestType CHAR; 264 MarketDepth INT; 265 MDUpdateType INT;
267 NoMDEntryTypes NUMINGROUP; 268 NoMDEntries NUMINGROUP; 269 MDEntryType CHAR;
270 MDEntryPx PRICE; 271 MDEntrySize QTY; 275 MDMkt EXCHANGE;
276 QuoteCondition MULTIPLEVALUESTRING; 279 MDUpdateAction CHAR; 281 MDReqRejReason CHAR;
293 DefBidSize QTY; 294 DefOfferSize QTY; 295 NoQuoteEntries NUMINGROUP;
296 NoQuoteSets NUMINGROUP; 297 QuoteStatus INT; 298 QuoteCancelType INT; 299 QuoteEntryID STRING;
300 QuoteRejectReason INT; 301 QuoteResponseLevel INT; 302 QuoteSetID STRING;
304 TotNoQuoteEntries INT; 310 UnderlyingSecurityType STRING; 311 UnderlyingSymbol STRING;
313 UnderlyingMaturityMonthYear MONTHYEAR; 314 UnderlyingMaturityDay DAYOFMONTH;
315 UnderlyingPutOrCall INT; 316 UnderlyingStrikePrice PRICE; 320 SecurityReqID STRING;
321 SecurityRequestType INT; 322 SecurityResponseID STRING; 323 SecurityResponseType INT;
324 SecurityStatusReqID STRING; 325 UnsolicitedIndicator BOOLEAN; 326 SecurityTradingStatus INT;
335 TradSesReqID STRING; 336 TradingSessionID STRING; 340 TradSesStatus INT;
368 QuoteEntryRejectReason INT; 371 RefTagID INT; 372 RefMsgType STRING;
373 SessionRejectReason INT; 378 ExecRestatementReason INT; 379 BusinessRejectRefID STRING;
380 BusinessRejectReason INT;
384 NoMsgTypes NUMINGROUP; 386 NoTradingSessions NUMINGROUP; 393 TotNoRelatedSym INT;
432 ExpireDate LOCALMKTDATE;
434 CxlRejResponseTo CHAR; 447 PartyIDSource CHAR; 448 PartyID STRING; 452 PartyRole INT;
453 NoPartyIDs NUMINGROUP; 530 MassCancelRequestType CHAR; 531 MassCancelResponse CHAR;
532 MassCancelRejectReason CHAR; 533 TotalAffectedOrders INT; 541 MaturityDate LOCALMKTDATE;
548 CrossID STRING; 549 CrossType INT; 550 CrossPrioritization INT; 552 NoSides NUMINGROUP;
553 Username STRING; 554 Password STRING; 559 SecurityListRequestType INT;
560 SecurityRequestResult INT; 584 MassStatusReqID STRING; 585 MassStatusReqType INT;
789 NextExpectedMsgSeqNum SEQNUM;
790 OrdStatusReqID STRING; 797 CopyMsgIndicator BOOLEAN; 893 LastFragment BOOLEAN;
912 LastRptRequested BOOLEAN; 22 SecurityIDSource STRING; 47 Rule80A CHAR; 48 SecurityID STRING;
76 ExecBroker STRING; 142 SenderLocationID STRING; 143 TargetLocationID STRING; 461 CFICode STRING;
523 PartySubID STRING; 526 SecondaryClOrdID STRING; 528 OrderCapacity CHAR;
529 OrderRestrictions MULTIPLEVALUESTRING; 581 AccountType INT; 582 CustOrderCapacity INT;
583 ClOrdLinkID STRING; 802 NoPartySubIDs NUMINGROUP; 803 PartySubIDType INT;
442 MultiLegReportingType CHAR; 555 NoLegs NUMINGROUP; 564 LegPositionEffect CHAR;
600 LegSymbol STRING; 608 LegCFICode STRING; 611 LegMaturityDate STRING;
612 LegStrikePrice PRICE; 623 LegRatioQty FLOAT; 624 LegSide CHAR; 654 LegRefID STRING;
9202 AuctionRequest CHAR;
702 NoPositions NUMINGROUP; 703 PosType STRING; 704 LongQty QTY; 705 ShortQty QTY;
707 PosAmtType STRING; 708 PosAmt AMT; 709 PosTransType INT; 710 PosReqID STRING;
712 PosMaintAction INT; 713 OrigPosReqRefID STRING; 715 ClearingBusinessDate LOCALMKTDATE;
721 PosMaintRptID STRING; 722 PosMaintStatus INT; 723 PosMaintResult INT; 724 PosReqType INT;
727 TotalNumPosReports INT; 728 PosReqResult INT; 729 PosReqStatus INT; 730 SettlPrice PRICE;
731 SettlPriceType INT; 734 PriorSettlPrice PRICE; 753 NoPosAmt NUMINGROUP;
9620 PositionNotices BOOLEAN;
7928 SelfTradePrevention CHAR; 8013 CancelOnDisconnect BOOLEAN; 9370 AuctionID STRING;
9400 RoutingStrategy STRING; 9603 ReenterAfterHold BOOLEAN; 9604 ExtraTags BOOLEAN;
9605 AuctionNotices BOOLEAN; 9606 Fee AMT; 9690 WorkingPrice PRICE; 9691 ShownPrice PRICE;
9730 LiquidityFlag CHAR; 1462 DirectedTo STRING; 9040 AutoMatch INT; 9044 AutoMatchLimit PRICE;
9461 SurrenderQty QTY; 9601 PriceImprovement STRING; 9602 HiddenPrice STRING
"""
_ROWS: Final = [row.split() for row in _FIELDS.split(";")]
NAMES: Final = {int(row[0]): row[1] for row in _ROWS}
TYPES: Final = {int(row[0]): row[2] for row in _ROWS}

_SECURITY_TYPES: Final = """
? ABS AMENDED AN BA BN BOX BRADY BRIDGE BUYSELL CB CD CL CMBS CMO COFO COFP CORP CP CPP CS DEFLTED
DINP DN DUAL EUCD EUCORP EUCP EUSOV EUSUPRA FAC FADN FHA FHL FN FOR FORWARD FUT GN GO GOVT IET LOFC
LQN MATURED MBS MF MIO MLEG MPO MPP MPT MT MTN MUNI NONE ONITE OPT PEF PFAND PN PS PZFJ RAN REPLACD
REPO RETIRED REV RP RVLV RVLVTRM RVRP SECLOAN SECPLEDGE SL SPCLA SPCLO SPCLT STN STRUCT SUPRA SWING
TAN TAXA TBA TBILL TBOND TCAL TD TECP TERM TINT TIPS TNOTE TPRN TRAN UST USTB VRDN WAR WITHDRN XCN
XLINKD YANK YCD ZOO
"""
_SHARED_VALUES: Final = {
    21: frozenset("123"),
    167: frozenset(_SECURITY_TYPES.split()),
    201: frozenset("01"),
    263: frozenset("012"),
    265: frozenset("01"),
    298: frozenset("1234"),
    301: frozenset("012"),
    321: frozenset("0123"),
    530: frozenset("1234567"),
    559: frozenset("01234"),
    709: frozenset("12345"),
    712: frozenset("123"),
    7928: frozenset("NOB"),
}
VALUES: Final = {
    FIX42: _SHARED_VALUES
    | {
        40: frozenset("123456789ABCDEFGHIP"),
        54: frozenset("123456789"),
        59: frozenset("0123456"),
        77: frozenset("OC"),
    },
    FIX44: _SHARED_VALUES
    | {
        40: frozenset("12346789DEGIJKLMP"),
        54: frozenset("123456789ABCDEFG"),
        59: frozenset("01234567"),
        77: frozenset("OCRF"),
    },
}


def _tags(text: str) -> list[int]:
    return [int(tag) for tag in text.split()]


HEADER: Final = frozenset(
    _tags("34 35 43 49 50 52 56 57 90 91 97 115 116 122 128 129 142 143 144 145 212 213 347 369")
    + _tags("370 627 628 629 630")
)
REQUIRED_HEADER: Final = [34, 49, 52, 56]
TRAILER: Final = frozenset([89, 93])

# The length tag of each field whose value may hold SOH, and that field's tag.
DATA_AFTER: Final = {93: 89} | {
    tag: tag + 1 for tag in _tags("90 95 212 348 350 352 354 356 358 360 362 364 445 618 621")
}

ADMIN_BODIES: Final = {
    "0": frozenset([112]),
    "1": frozenset([112]),
    "2": frozenset([7, 16]),
    "3": frozenset([45, 58, 354, 355, 371, 372, 373]),
    "4": frozenset([36, 123]),
    "5": frozenset([58, 354, 355]),
}

# Only what the gateway cannot do without. A strict member must also send STRICTLY_REQUIRED.
REQUIRED: Final = {
    "0": _tags(""),
    "1": [112],
    "2": [7, 16],
    "3": [45],
    "4": [36],
    "5": _tags(""),
    "A": [98, 108],
    "D": [11, 55, 54, 40],
    "F": [11, 41],
    "G": [11, 41, 55, 54, 40],
    "H": [11],
    "S": [117, 55],
    "V": [262, 263],
    "Z": [117, 298],
    "c": [320, 321],
    "e": [324, 55, 263],
    "g": [335, 263],
    "i": [117, 299],
    "q": [11, 530],
    "s": [548, 549, 550, 552, 55, 40],
    "x": [320, 559],
    "AB": [11, 40],
    "AC": [11, 41, 40],
    "AF": [584, 585],
    "AL": [710, 709],
    "AN": [710],
}
STRICTLY_REQUIRED: Final = {
    "D": [60],
    "F": [55, 54, 60],
    "G": [60],
    "H": [55, 54],
    "V": [264, 267, 146],
    "i": [296, 302, 304, 295],
    "q": [60],
    "s": [60],
    "AB": [60, 555],
    "AC": [60],
}

# Each group's count tag and the tag that starts an entry.
_ANYWHERE: Final = {78: 79, 384: 372, 386: 336, 453: 448}
GROUPS: Final = {
    "": _ANYWHERE,
    "AL": _ANYWHERE | {702: 703},
    "V": _ANYWHERE | {146: 55, 267: 269},
    "Z": _ANYWHERE | {295: 55},
    "i": _ANYWHERE | {295: 299, 296: 302},
    "s": _ANYWHERE | {552: 54},
}
_LEG: Final = _tags("564 600 608 611 612 623 624 654")
_IN_ANY_GROUP: Final = _tags("311 310 313 314 315 316 336 372 447 448 452 523 802 803") + _LEG
_INSTRUMENT: Final = _tags("22 48 55 167 200 201 202 205 207 231 461 541")
REPEATABLE: Final = {
    "": frozenset(_IN_ANY_GROUP),
    "AL": frozenset(_IN_ANY_GROUP + _tags("703 704 705 706")),
    "V": frozenset(_IN_ANY_GROUP + _INSTRUMENT + [269, 555]),
    "Z": frozenset(_IN_ANY_GROUP + _INSTRUMENT + [555]),
    "i": frozenset(
        _IN_ANY_GROUP + _INSTRUMENT + _tags("40 60 62 132 133 134 135 295 299 302 304 555")
    ),
    "s": frozenset(
        _IN_ANY_GROUP + _tags("1 11 12 38 47 54 58 76 77 78 109 204 453 526 528 529 581 582 583")
    ),
}

_TYPES_42: Final = frozenset("0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm")
MESSAGE_TYPES: Final = {
    # 4.2 lacks mass cancels, mass status, crosses and multi-leg orders, so it borrows 4.4's.
    FIX42: _TYPES_42 | {"q", "s", "AB", "AC", "AF"},
    FIX44: _TYPES_42
    | frozenset("nopqrstuvwxyz")
    | {"A" + letter for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"}
    | {"B" + letter for letter in "ABCDEFGH"},
}


def describe(tag: int) -> str:
    name = NAMES.get(tag)
    return f"tag {tag}" if name is None else f"{name} ({tag})"
