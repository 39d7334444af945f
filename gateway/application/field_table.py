"""What becomes of each standard field in each message that the gateway serves.

The first row that has a tag and a message decides. A tag with no row is ignored. To support what
is refused, move its tag to an honoured row and read it.
"""

import re
from typing import Final

from gateway.wire.dictionary import NAMES

# A field is honoured by the reader of its topic,
TERM: Final = "term"
NAMING: Final = "naming"
VENUE: Final = "venue"
CAPACITY: Final = "capacity"
CONTINGENCY: Final = "contingency"
# or it is one of these.
ECHOED: Final = "echoed"
HARMLESS: Final = "harmless"
REFUSED: Final = "refused"

_ORDERS: Final = "D G s"
_TRADING: Final = "D G s i S"
_BY_ID: Final = "F H"
_MASS: Final = "q Z AF"
_QUERIES: Final = "V x c e g"
_POSITIONS: Final = "AL AN"
SERVED: Final = f"{_TRADING} {_BY_ID} {_MASS} {_QUERIES} {_POSITIONS}"
_SPREADS: Final = "AB AC"
_OTHERWISE_LIKE: Final = {"AB": "D", "AC": "G"}  # whose rows serve where they have none
_FIELD: Final = re.compile(r"(\d+)(?: ([A-Z]\w+))?")


class Row:
    """A refused field passes if its value is one of `neutral`. With `in_entry`, it costs a mass
    quote only the entry that has it. A tag is followed by its name if the dictionary lacks that.
    """

    def __init__(
        self,
        treatment: str,
        kinds: str,
        fields: str,
        remedy: str = "",
        neutral: str = "",
        in_entry: bool = False,
    ) -> None:
        self.treatment = treatment
        self.kinds = kinds.split()
        self.names = {int(tag): str(name) for tag, name in _FIELD.findall(fields)}
        self.remedy = remedy
        self.neutral = neutral.split()
        self.in_entry = in_entry


# fmt: off
ROWS: Final = [
    # Multi-leg orders
    Row(TERM, _SPREADS, "167 555 564 600 602 603 608 609 610 611 612 623 624 654 9202"),
    Row(REFUSED, _SPREADS, "99 110 111 210 MaxShow",
        "a multi-leg order has no stop, least size or reserve, so leave it out", "0"),
    Row(REFUSED, _SPREADS, "126 432 ExpireDate", "a multi-leg order is day, GTC, IOC or FOK"),
    Row(REFUSED, _SPREADS, "18", "only an order of one leg takes it; 59=4 is all or none", "1 5"),
    Row(REFUSED, _SPREADS, "9400", "a multi-leg order does not route, so use DNR", "DNR"),
    Row(REFUSED, _SPREADS, "9603", "only an order of one leg is entered again, so use N", "N"),
    Row(REFUSED, _SPREADS, "1462 9601 9602", "only an order of one leg takes it", "NONE"),
    Row(REFUSED, _SPREADS, "563 MultiLegRptTypeReq", "the whole and its legs are told; use 1", "1"),
    Row(REFUSED, _SPREADS, "566 LegPrice", "give only the net price, in 44", "0"),
    Row(REFUSED, _SPREADS, "687 LegQty 690 LegSwapType 319 RatioQty",
        "give units in OrderQty (38), and each leg's ratio in LegRatioQty (623)", "0"),
    Row(REFUSED, _SPREADS, "587 LegSettlType 588 LegSettlDate 683 NoLegStipulations"
        " 688 LegStipulationType 689 LegStipulationValue", "leave it out", "0"),
    Row(REFUSED, "AB", "41", "to replace a multi-leg order, send 35=AC"),
    Row(HARMLESS, _SPREADS, "22 48 106 107 200 201 202 205 231 305 309 311 455 461 541 762 565 670"
        " 671 672 673 674 675 756 757 758 759 760 806 807 948 949 950 951 952 953 954"),
    Row(REFUSED, "D", "9202", "only a multi-leg order (35=AB) is exposed, so use N", "N"),

    # The header
    Row(TERM, SERVED, "8 9 10 34 35 43 49 52 56 97 122"),
    Row(ECHOED, SERVED, "50 115 116 142 144"),
    Row(TERM, f"{_TRADING} {_MASS} V x c", "57 100"),
    Row(VENUE, f"{_TRADING} {_MASS} V x c", "128 207"),
    Row(HARMLESS, SERVED, "57 100 128 207 129 143 145 89 90 91 93 212 213 347 369 370 627 628 629"
        " 630"),

    # Whose it is. A mass request covers one account's orders if it has 1.
    Row(ECHOED, f"{_TRADING} {_BY_ID} {_MASS}", "1 76 109 453 448 447 452 802 523 803"),
    Row(ECHOED, f"{_ORDERS} {_BY_ID} q", "526 583"),
    Row(ECHOED, _ORDERS, "77"),
    Row(ECHOED, "s", "548"),
    Row(CAPACITY, _ORDERS, "47 204 528 529 581 582"),

    # The instrument
    Row(TERM, SERVED, "55"),
    Row(NAMING, SERVED, "22 48 106 107 167 200 201 202 205 231 305 309 311 455 461 541"),

    # Each message's own terms
    Row(TERM, _ORDERS, "11 38 40 44 54"),
    Row(TERM, "D G", "18 59 1462 9370 9400 9601 9602 9603"),
    Row(CONTINGENCY, "D G", "99 110 111 126 432"),
    Row(TERM, "G F H", "11 37 41 54"),
    Row(TERM, "s", "549 550 552 9040 9044 9461"),
    Row(TERM, "i", "117 132 133 134 135 293 294 295 296 299 301 302"),
    Row(TERM, "S", "117 132 133 134 135 301"),
    Row(TERM, "H", "790"),
    Row(TERM, "q", "11 54 530"),
    Row(TERM, "Z", "54 117 295 298"),
    Row(TERM, "AF", "54 584 585"),
    Row(TERM, "V", "146 262 263 264 265 266 267 269"),
    Row(TERM, "x c", "320 321 559"),
    Row(TERM, "e g", "263 324 335"),

    # Positions are the member's, whichever account or party a request names.
    Row(TERM, _POSITIONS, "1 581 710"),
    Row(TERM, "AN", "263 724"),
    Row(TERM, "AL", "704 709 712 713"),
    Row(HARMLESS, _POSITIONS, "453 448 447 452 802 523 803 715 716 717 573 726 702 703 706 714 719"
        " 720"),
    Row(REFUSED, "AN", "725 ResponseTransportType", "reports come on this session, so use 0", "0"),
    Row(REFUSED, "AL", "705", "only a long is exercised, so give LongQty (704)", "0"),
    Row(REFUSED, "AL", "718 AdjustmentType 834 ThresholdAmount",
        "give the contracts in LongQty (704), and leave it out", "0"),

    # An ID has named the order, and engines repeat the order's terms beside it.
    Row(HARMLESS, _BY_ID, "15 38 152 516 788 898 913 914 915 916 917 918 919"),

    # Kinds of order that the market does not have
    Row(REFUSED, _TRADING, "99 110 111", "only a single order (35=D) takes it", "0"),
    Row(REFUSED, _TRADING, "126 432", "only a single order (35=D) is good till a time or date"),
    Row(REFUSED, _TRADING, "210 MaxShow", "give an order's shown size in MaxFloor (111)", "0"),
    Row(REFUSED, "S", "647 MinBidSize 648 MinOfferSize", "a quote trades in any size", "0 1"),
    Row(REFUSED, "S", "735 NoQuoteQualifiers 695 QuoteQualifier", "leave it out", "0"),
    Row(HARMLESS, "S", "156 582 645 646 656 657 693"),
    Row(HARMLESS, "S", "587 588 676 677 678 679 680 681 683 684 686 687 688 689 690"),  # of a leg
    Row(REFUSED, SERVED, "555 NoLegs 600 LegSymbol 602 LegSecurityID 608 LegCFICode"
        " 609 LegSecurityType 610 LegMaturityMonthYear 611 LegMaturityDate 612 LegStrikePrice"
        " 623 LegRatioQty 624 LegSide 319 RatioQty 762 SecuritySubType",
        "only a multi-leg order (35=AB) has legs", "0", in_entry=True),

    # When, at what price, and how much
    Row(REFUSED, _TRADING, "168", "an order works from when it arrives, so send it when it is due"),
    Row(REFUSED, _TRADING, "62", "leave it out, and cancel when the time is up", in_entry=True),
    Row(REFUSED, _TRADING, "367 QuoteSetValidUntilTime",
        "leave it out, and cancel when the time is up"),
    Row(REFUSED, _TRADING, "211 PegOffsetValue 835 PegMoveType 837 PegLimitType"
        " 838 PegRoundDirection", "a peg follows the midpoint exactly, so leave it out", "0"),
    Row(REFUSED, _TRADING, "840 PegScope", "a peg follows the NBBO, so use 2", "2"),
    Row(REFUSED, _TRADING, "388 DiscretionInst 389 DiscretionOffsetValue",
        "an order has no discretion, so put its true limit in 44", "0"),
    Row(REFUSED, _TRADING, "847 TargetStrategy 848 TargetStrategyParameters 849 ParticipationRate",
        "there are no algorithms, so leave it out; 9400 chooses a routing strategy", "0"),
    Row(REFUSED, _TRADING, "152 CashOrderQty 516 OrderPercent",
        "give whole contracts or shares in OrderQty (38) alone", "0"),
    Row(REFUSED, _TRADING, "423 PriceType", "prices are for each unit, so use 2", "2"),
    Row(REFUSED, _TRADING, "854 QtyType", "use 0 shares or 1 contracts", "0 1"),
    Row(REFUSED, _TRADING, "218 Spread 236 Yield 662 BenchmarkPrice 631 MidPx 632 BidYield"
        " 633 MidYield 634 OfferYield 188 BidSpotRate 189 BidForwardPoints 190 OfferSpotRate"
        " 191 OfferForwardPoints 192 OrderQty2 640 Price2 642 BidForwardPoints2"
        " 643 OfferForwardPoints2", "give an outright price in dollars, and leave it out", "0",
        in_entry=True),
    Row(REFUSED, _TRADING, "63 SettlType 64 SettlDate 193 SettlDate2 775 BookingType",
        "trades settle the regular way, so leave it out", "0", in_entry=True),
    Row(REFUSED, _TRADING, "121 ForexReq", "no currency is traded, so use N", "N"),
    Row(REFUSED, _TRADING, "232 NoStipulations 233 StipulationType 234 StipulationValue",
        "leave it out", "0"),
    Row(REFUSED, _ORDERS, "23 117", "leave it out; to answer an auction, put its ID in 9370"),
    Row(REFUSED, "D", "41", "to replace an order, send 35=G"),
    Row(REFUSED, "D G i S", "9040 9044 9461", "it belongs on a cross, 35=s", "0"),

    # An order's instructions, on a cross or a quote
    Row(REFUSED, "s i S", "18", "only an order (35=D) takes instructions, so leave it out",
        "1 5"),
    Row(REFUSED, "s i S", "59", "a cross lasts for its auction and a quote for the day, so use 0",
        "0"),
    Row(REFUSED, "s i S", "9400", "only an order (35=D) routes, so use DNR", "DNR"),
    Row(REFUSED, "s i S", "9603", "only an order (35=D) is entered again, so use N", "N"),
    Row(REFUSED, "s i S", "9370", "answer an auction with an order, 35=D"),
    Row(REFUSED, "s i S", "1462 9601 9602", "only an order (35=D) takes it, so leave it out",
        "NONE"),
    Row(REFUSED, "i S", "537 QuoteType", "every quote can be traded with, so use 1", "1"),
    Row(REFUSED, "i S", "40", "a quote's sides are limit orders, so use 2", "2", in_entry=True),
    Row(REFUSED, "i S", "38 44 54", "give a quote's prices and sizes in 132 to 135"),
    Row(REFUSED, "i S", "47 204 528", "a quote is a market maker's own, so leave it out",
        "1 5 G P S"),

    # Filters that a request cannot apply
    Row(REFUSED, _MASS, "18 37 38 40 41 44 47 59 66 ListID 77 99 126 168 204 299 302 432 526 528"
        " 529 583 1462 9370 9400 9601", "narrow it by instrument, side, venue or account"),
    Row(REFUSED, "x c", "263", "lists are not followed, so use 0 and ask again", "0"),
    Row(REFUSED, "c", "54", "an instrument has one leg, so leave it out"),
    Row(REFUSED, SERVED, "146 711 NoUnderlyings", "name one underlying", "0 1"),
    Row(REFUSED, "V", "546 Scope", "use 2, and name a venue in 207 for its book alone", "2 3"),
    Row(REFUSED, "g", "338 TradSesMethod", "trading is electronic, so use 1", "1"),
    Row(REFUSED, SERVED, "336", "there is one trading session, so use REGULAR", "REGULAR 1",
        in_entry=True),
    Row(REFUSED, SERVED, "625 TradingSessionSubID",
        "leave it out; TimeInForce (59) puts an order in a stock's cross", in_entry=True),

    # Instruments that are not listed
    Row(REFUSED, SERVED, "15 Currency 120 SettlCurrency 318 UnderlyingCurrency"
        " 941 UnderlyingStrikeCurrency 947 StrikeCurrency", "use USD", "USD", in_entry=True),
    Row(REFUSED, SERVED, "65 SymbolSfx 312 UnderlyingSymbolSfx 206 OptAttribute"
        " 317 UnderlyingOptAttribute", "leave it out, and send the whole symbol as it is listed",
        "0", in_entry=True),
    Row(REFUSED, SERVED, "460 Product 462 UnderlyingProduct",
        "only stocks and their options are listed, so use 5", "5 12", in_entry=True),
    Row(REFUSED, SERVED, "310", "every underlying is a stock, so use CS", "CS", in_entry=True),
    Row(REFUSED, SERVED, "313 314 315 316 542 UnderlyingMaturityDate",
        "every underlying is a stock, so describe a series in 200 or 541, 201 and 202",
        in_entry=True),
    Row(REFUSED, SERVED, "223 CouponRate 226 RepurchaseTerm 227 RepurchaseRate"
        " 239 RepoCollateralSecurityType 667 ContractSettlMonth 691 Pool 788 TerminationType"
        " 898 MarginRatio 913 AgreementDesc 914 AgreementID 915 AgreementDate 916 StartDate"
        " 917 EndDate 918 AgreementCurrency 919 DeliveryType",
        "only stocks and their options are listed, so leave it out", "0", in_entry=True),
    Row(REFUSED, SERVED, "228 Factor", "use 1", "0 1", in_entry=True),
    Row(REFUSED, "x c", "470 CountryOfIssue", "all that is listed is American, so use US", "US"),
    Row(REFUSED, "x c", "224 CouponPaymentDate 225 IssueDate 240 RedemptionDate 255 CreditRating"
        " 471 StateOrProvinceOfIssue 472 LocaleOfIssue 543 InstrRegistry 668 DeliveryForm"
        " 865 EventType 871 InstrAttribType 875 CPProgram",
        "narrow a list by symbol, type, expiry, strike or venue"),

    # Notes, times, handling by a broker, and how answers are delivered
    Row(HARMLESS, SERVED, "21 58 60 66 114 131 140 301 304 339 354 355 376 377 386 586 659 893"
        " 286 547 812 815 827"),
    # Booking, commission, allocation and clearing, which follow the trade
    Row(HARMLESS, SERVED, "12 13 70 75 78 79 80 81 203 229 427 439 440 467 479 480 481 494 497 513"
        " 524 525 538 539 544 545 581 589 590 591 635 660 661 736 804 805"),
    # Details of a field that is refused above
    Row(HARMLESS, SERVED, "220 221 222 235 468 469 663 696 697 698 699 701 761 836 841 842 843 844"
        " 846"),
    # Details of a leg, likewise
    Row(HARMLESS, SERVED, "248 249 250 251 252 253 254 257 556 596 597 598 599 601 603 604 605 606"
        " 607 613 614 615 616 617 618 619 620 621 622 739 740 764 942 955 956"),
    # Descriptions of an instrument that other fields name
    Row(HARMLESS, SERVED, "224 225 240 255 348 349 350 351 454 456 470 471 472 543 668 864 865 866"
        " 867 868 869 870 871 872 873 874 875 876"),
    # Descriptions of its underlying
    Row(HARMLESS, SERVED, "241 242 243 244 245 246 247 256 306 307 308 362 363 364 365 435 436 457"
        " 458 459 463 592 593 594 595 763 810 877 878 879 882 883 884 885 886 887 888 889"),
]
# fmt: on


def _rows_of(kind: str) -> dict[int, Row]:
    own = {tag: row for row in ROWS[::-1] if kind in row.kinds for tag in row.names}
    return _rows_of(_OTHERWISE_LIKE[kind]) | own if kind in _OTHERWISE_LIKE else own


ROW_OF: Final = {kind: _rows_of(kind) for kind in [*SERVED.split(), *_OTHERWISE_LIKE]}
FIELD_NAMES: Final = NAMES | {tag: name for row in ROWS for tag, name in row.names.items() if name}
