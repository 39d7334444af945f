import gzip
import io
import zipfile

import pytest
import zstandard

from firmquote.scenario.recordings.recording import RecordingError
from tests.scenario.recordings.files import CALL, END, PUT, at, counts, quotes, read

TEN = at("10:00")
HEADER = "symbol,time,bid,ask\n"
PLAIN = f"{HEADER}{CALL},2027-01-04 10:00:00,1.25,1.30\n"
QUOTE = (TEN, 12_500, 13_000, 0, 0, "", "")


def zipped(data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("day.csv", data)
    return packed.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-16"),
        PLAIN.replace("\n", "\r").encode("utf-8-sig"),
        f"Cours \xe0 New York\n\n{PLAIN}\n# the end\n{HEADER}".encode("cp1252"),
        gzip.compress(PLAIN.replace(",", "\t").encode()),
        zstandard.compress(PLAIN[:30].encode()) + zstandard.compress(PLAIN[30:].encode()),
        zipped(PLAIN),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.removeprefix(HEADER),
        "Date,Time,Offer,Bid,OSI\n4 Jan 2027,10:00 AM,$1.3,1.2499999,SPY   270115C00500000",
    ],
    ids=lambda _: "",  # packed bytes hold the time, which differs from worker to worker
)
def test_any_way_of_saving_gives_the_same_quote(tmp_path, content):
    assert quotes(read(tmp_path, content)) == [QUOTE]


@pytest.mark.parametrize(
    ("cell", "time"),
    [
        ("2027-01-04T15:00:00Z", TEN),
        ("2027-01-04T09:00:00.000000007-06:00", TEN + 7),
        ("2027-01-04 10:00:00.25", TEN + 250_000_000),
        ("2027-07-06 10:00", at("14:00+00:00", "2027-07-06")),
        *((f"2027-01-04 10:00 {zone}", TEN) for zone in ("EST", "ET", "America/New_York", "GMT-5")),
        *((f"2027-01-04 {clock}", TEN) for clock in ("11:00 EDT", "09:00 CT", "07:00 PST")),
        ("2027-07-06 10:00 EST", at("15:00+00:00", "2027-07-06")),
        ("2027-07-06 10:00 US/Eastern", at("14:00+00:00", "2027-07-06")),
        ("20270104-10:00:00", TEN),
        ("20270104100000", TEN),
        ("46391.416666667", TEN),
        (f"{TEN // 10**9}.5", TEN + 500_000_000),
        *((TEN // unit, TEN) for unit in (1, 10**3, 10**6, 10**9)),
        ("2027-01-04", at("16:00")),
        *(
            (at(f"00:00{zone}") // unit, at("16:00"))
            for zone in ("", "Z")
            for unit in (10**6, 10**9)
        ),
        ("2027-01-04 00:00:00", at("16:00")),
    ],
)
def test_stamps(tmp_path, cell, time):
    assert read(tmp_path, f"{HEADER}{CALL},{cell},1,2").span == (time, time)


def test_settings_say_what_the_file_does_not(tmp_path):
    assert read(tmp_path, PLAIN, time_zone="America/Chicago").span[0] == at("11:00")
    daily = f"{HEADER}{CALL},01/04/2027,1,2\n"
    assert read(tmp_path, daily, date_order="mdy", daily_at="15:45").span[0] == at("15:45")


def test_a_telling_date_far_down_settles_those_above(tmp_path):
    rows = f"{CALL},04/01/2027 10:00,1,2\n" * 3000 + f"{CALL},13/01/2027 10:00,1,2\n"
    assert [str(it.day) for it in read(tmp_path, HEADER + rows).days] == [
        "2027-01-04",
        "2027-01-13",
    ]


@pytest.mark.parametrize(
    ("vendor", "content"),
    [
        (
            "Polygon",
            "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,"
            f"sequence_number,sip_timestamp\nO:{CALL},323,1.3,7,302,1.25,5,1,{TEN}",
        ),
        (
            "ThetaData",
            "symbol,expiration,strike,right,timestamp,bid_size,bid_exchange,bid,bid_condition,"
            "ask_size,ask_exchange,ask,ask_condition\n"
            "SPY,2027-01-15,500.000,CALL,2027-01-04T10:00:00.000,5,5,1.25,50,7,9,1.30,50",
        ),
        (
            "ThetaData",
            "root,expiration,strike,right,ms_of_day,bid_size,bid_exchange,bid,ask_size,"
            "ask_exchange,ask,date\nSPY,20270115,500000,C,36000000,5,5,1.25,7,9,1.3,20270104",
        ),
    ],
)
def test_vendors_that_name_venues(tmp_path, vendor, content):
    recording = read(tmp_path, content)
    assert quotes(recording) == [(TEN, 12_500, 13_000, 5, 7, "C", "X")]
    assert recording.findings.formats == {vendor: 1}


def test_datashop_has_bars_the_index_and_open_interest(tmp_path):
    recording = read(
        tmp_path,
        "underlying_symbol,quote_datetime,root,expiration,strike,option_type,open,high,low,close,"
        "trade_volume,bid_size,bid,ask_size,ask,underlying_bid,underlying_ask,open_interest\n"
        "^SPX,2027-01-04 10:00:00,SPXW,2027-01-15,5000.000,C,2,4,1,3,9,5,1.25,7,1.3,4999,5001,80\n"
        "^SPX,2027-01-04 10:00:00,SPXW,2027-01-15,5000.000,P,0,0,0,0,0,5,1.25,7,1.3,4999,5001,0\n",
    )
    call, put = recording.series
    assert recording.roots == {"SPXW": "SPX"}
    assert quotes(recording, "SPX") == [(TEN, 49_990_000, 50_010_000, 0, 0, "", "")]
    assert list(recording.trades(call, 0, END)) == [(TEN, 30_000, 9, 20_000, 40_000, 10_000, 60)]
    assert recording.last_trade(put, END) is None
    assert [recording.open_interest(call, time) for time in (TEN - 1, TEN)] == [None, 80]


def test_optionsdx_has_two_series_a_row_and_its_root_in_its_name(tmp_path):
    content = (
        "[QUOTE_UNIXTIME], [QUOTE_READTIME], [QUOTE_DATE], [UNDERLYING_LAST], [EXPIRE_DATE], "
        "[C_SIZE], [C_BID], [C_ASK], [STRIKE], [P_BID], [P_ASK], [P_SIZE]\n"
        f"{TEN // 10**9}, 2027-01-04 10:00, 2027-01-04, 500.1, 2027-01-15, "
        "5 x 10, 1.25, 1.3, 500.0, , 0.05, 0 x 272\n"
    )
    recording = read(tmp_path, content, "spy_eod_202701.txt")
    assert quotes(recording) == [(TEN, 12_500, 13_000, 5, 10, "", "")]
    assert quotes(recording, PUT) == [(TEN, 0, 500, 0, 272, "", "")]
    assert recording.last_trade("SPY", TEN).price == 5_001_000
    assert read(tmp_path, content, root="QQQ").roots == {"QQQ": "QQQ"}
    with pytest.raises(RecordingError, match=r"set history\.root"):
        read(tmp_path, content)


def test_a_column_named_underlying_may_hold_its_price(tmp_path):
    recording = read(tmp_path, f"symbol,time,bid,ask,underlying\n{CALL},{TEN},1,2,500.1")
    assert recording.last_trade("SPY", TEN).price == 5_001_000


def test_dirty_rows_are_counted_by_cause(tmp_path):
    sides = ["1,2", "2,2", "3,2", "-1,2", ",2", "NaN,0"]
    rows = [f"{CALL},2027-01-04 10:0{minute},{each}" for minute, each in enumerate(sides, 1)]
    rows += [f"{CALL},2027-01-04 10:00,1.01,2", f"ABCDEF270115C00500000,{TEN},1,2"]
    recording = read(tmp_path, HEADER + "\n".join([*rows, f"SPY,{TEN},500,500"]))
    found = recording.findings
    assert counts(found.skipped) == dict.fromkeys(
        ["locked", "crossed", "price out of range", "root of over five letters"], 1
    )
    assert counts(found.kept) == {"one-sided": 1, "empty": 1, "out of order": 1}
    assert found.skipped["crossed"].first.endswith("quotes: row 4")
    assert [it[1:3] for it in quotes(recording)] == [
        (10_100, 20_000),
        (10_000, 20_000),
        (0, 20_000),
        (0, 0),
    ]
    assert (found.rows, recording.stocks, recording.ticks("SPY").small) == (9, ["SPY"], 100)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{PLAIN}{CALL},{TEN},1.2x,2", "row 3: cannot read the price '1.2x'"),
        (f"{PLAIN}{CALL},noon,1,2", "row 3: cannot read the time 'noon'"),
        (f"{PLAIN}{CALL},10:00:00,1,2", "row 3: cannot read the time '10:00:00'"),
        (f"{PLAIN}{CALL},1.79907E+18,1,2", "row 3: cannot read the time"),
        (f"{PLAIN}{CALL[:-1]},{TEN},1,2", "row 3: cannot read the symbol"),
        (f"{PLAIN}{CALL},{TEN},1", "row 3: it has 3 cells"),
        (f"{PLAIN}{CALL},{TEN},1,25,1,30", "row 3: it has 6 cells"),
        (f"{HEADER}{CALL},01/04/2027,1,2", "row 2: .* may be .* set history.date_order"),
        (f"symbol;time;bid;ask\n{CALL};{TEN};1,250;1,300", "row 2: .* set history.decimal_mark"),
        (f"{HEADER}{CALL},{TEN},3,2", "no quote or trade to use; 1 skipped as crossed"),
        ("symbol,time,bid\n", "row 1: no offer column"),
        (gzip.compress(PLAIN.encode())[:-9], "torn"),
        (zstandard.compress(PLAIN.encode())[:-3], "torn"),
        (zipped(PLAIN)[:-30], "damaged"),
        (bytes(range(256)), "not text"),
        ("", "empty"),
    ],
    ids=lambda _: "",
)
def test_a_refusal_names_the_file_the_row_and_the_cause(tmp_path, content, cause):
    with pytest.raises(RecordingError, match=f"quotes: .*{cause}"):
        read(tmp_path, content)


def test_a_zone_that_the_file_names_is_not_passed_over(tmp_path):
    assert read(tmp_path, PLAIN.replace("time", "Time (CT)")).span[0] == at("11:00")
    assert read(tmp_path, PLAIN.replace("time", "Time (UTC-6)")).span[0] == at("11:00")
    zoned = f"symbol,time,bid,ask,timezone\n{CALL},2027-01-04 15:00:00,1,2,UTC\n"
    with pytest.raises(RecordingError, match=r"set history\.time_zone to 'UTC'"):
        read(tmp_path, zoned)
    assert read(tmp_path, zoned, time_zone="UTC").span[0] == TEN
    with pytest.raises(RecordingError, match="a column says 'UTC-6'"):
        read(tmp_path, zoned.replace("UTC", "UTC-6"), time_zone="UTC")


def test_a_price_without_a_size_is_counted(tmp_path):
    rows = f"symbol,time,bid,ask,bid_size,ask_size\n{CALL},2027-01-04 10:00,1,2,0,5\n"
    assert counts(read(tmp_path, rows).findings.kept) == {"a price without a size": 1}
