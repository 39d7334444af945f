import io
import sys
import zipfile
from datetime import date
from types import SimpleNamespace

import databento_dbn as dbn
import pytest
import zstandard

from firmquote.client.feed.pcap import PcapWriter
from firmquote.scenario.recordings.recording import RecordingError, open_recording
from tests.client.feed import blocks
from tests.scenario.recordings.files import CALL, END, at, counts, quotes, read

TEN = at("10:00")
SERIES = "american_call_5000000_20270115.csv"


def lean(entries):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in entries.items():
            archive.writestr(name, text)
    return packed.getvalue()


def test_a_lean_bar_is_known_at_its_end_and_a_blank_side_has_not_changed(tmp_path):
    entries = {
        f"20270104_spy_minute_quote_{SERIES}": "36000000,1,1,1,12500,5,1,1,1,13000,7\r\n"
        "36060000,,,,,0,1,1,1,13500,2\r\n",
        f"20270104_spy_minute_trade_{SERIES}": "36000000,200,400,100,300,9",
        f"20270104_spy_minute_openinterest_{SERIES}": "23400000,80\n",
        "20270104_spy_Trade_Tick.csv": "36000000,5000000,100,P,0,0\n36000001,1,100,P,0,1\n",
        "qqq.csv": "20270104 00:00,200,400,100,300,9\n",
    }
    recording = read(tmp_path, lean(entries))
    assert quotes(recording) == [
        (at("10:01"), 12_500, 13_000, 5, 7, "", ""),
        (at("10:02"), 12_500, 13_500, 5, 2, "", ""),
    ]
    assert list(recording.trades(CALL, 0, END)) == [(at("10:01"), 300, 9, 200, 400, 100, 60)]
    assert recording.open_interest(CALL, at("06:30")) == 80
    assert recording.last_trade("SPY", END)[:3] == (TEN, 5_000_000, 100)
    assert recording.last_trade("QQQ", END).time == at("16:00")
    assert recording.days == [(date(2027, 1, 4), at("10:01"), at("10:02"))]


def test_a_bad_lean_row_is_named_within_its_zip(tmp_path):
    with pytest.raises(RecordingError, match=f"{SERIES}: row 2: it has 2 cells"):
        read(tmp_path, lean({f"20270104_spy_minute_trade_{SERIES}": "0,1,1,1,1,1\n1,2"}))


def dbn_file(schema, *records):
    span = SimpleNamespace(start_date=date(2027, 1, 4), end_date=date(2027, 1, 5), symbol="7")
    mapping = SimpleNamespace(raw_symbol="SPY   270115C00500000", intervals=[span])
    kinds = (dbn.SType.RAW_SYMBOL, dbn.SType.INSTRUMENT_ID)
    metadata = dbn.Metadata("OPRA.PILLAR", TEN, *kinds, schema, mappings=[mapping])
    return b"".join(map(bytes, [metadata, *records]))


def cbbo(number, time, bid):
    top = dbn.ConsolidatedBidAskPair(bid, 1_300_000_000, 5, 7, 22, 35)
    never = dbn.UNDEF_TIMESTAMP
    return dbn.CBBOMsg(0xC0, 30, number, never, dbn.UNDEF_PRICE, 0, dbn.Side.NONE, time, 0, top)


def test_dbn_plain_or_zstd(tmp_path):
    records = [cbbo(7, TEN, 1_250_000_000), cbbo(7, TEN + 1, dbn.UNDEF_PRICE), cbbo(8, TEN, 1)]
    data = dbn_file(dbn.Schema.CBBO_1S, *records)
    for content in (data, zstandard.compress(data)):
        recording = read(tmp_path, content)
        assert quotes(recording) == [
            (TEN, 12_500, 13_000, 5, 7, "C", "X"),
            (TEN + 1, 0, 13_000, 0, 7, "", "X"),
        ]
        assert counts(recording.findings.skipped) == {"no symbol of a stock or series": 1}
    with pytest.raises(RecordingError, match="row 2: the file is torn"):
        read(tmp_path, data[:-5])


def test_venues_own_dbn_quotes_make_the_nbbo(tmp_path):
    def book(publisher, time, action, bid, offer):
        top = dbn.BidAskPair(bid * 10**7, offer * 10**7, 5, 7)
        return dbn.MBP1Msg(
            publisher, 7, time, 1_280_000_000, 3, action, dbn.Side.NONE, 0, time, levels=top
        )

    records = [book(22, TEN, dbn.Action.ADD, 125, 135), book(35, TEN + 1, dbn.Action.TRADE, 1, 130)]
    recording = read(tmp_path, dbn_file(dbn.Schema.MBP_1, *records))
    assert recording.quote(CALL, END) == (TEN + 1, 12_500, 13_000, 5, 7, "C", "X")
    assert recording.venue_quotes(CALL, END)["C"].offer == 13_500
    assert [it[:3] for it in recording.trades(CALL, 0, END)] == [(TEN + 1, 12_800, 3)]


@pytest.mark.parametrize("module", ["databento_dbn", "zstandard"])
def test_a_missing_extra_is_named(tmp_path, monkeypatch, module):
    content = zstandard.compress(dbn_file(dbn.Schema.CBBO_1S))
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(RecordingError, match=rf"needs {module.replace('_', '-')}, .*\[databento\]"):
        read(tmp_path, content)


def test_a_capture_has_each_venues_quote_and_opras_bbo(tmp_path):
    writer = PcapWriter(file := io.BytesIO())
    writer.write(1, blocks.block(1, blocks.quote(125, 130, venue="Q")), 0)
    writer.write(1, blocks.block(2, blocks.quote(120, 135, venue="X", indicator="A")), 0)
    writer.write(1, blocks.block(3, blocks.sale()), 0)
    recording = read(tmp_path, file.getvalue())
    (symbol,) = recording.series
    nbbo = recording.quote(symbol, END)
    assert nbbo == (TEN + 5000, 12_500, 13_000, 10, 20, "Q", "Q")
    assert {venue: it.bid for venue, it in recording.venue_quotes(symbol, END).items()} == {
        "Q": 12_500,
        "X": 12_000,
    }
    assert recording.last_trade(symbol, END) is not None
    with pytest.raises(RecordingError, match="ends inside packet 3"):
        read(tmp_path, file.getvalue()[:-4])


def test_real_files(outside_files):
    data = outside_files / "market-data"
    spy = open_recording([data / "lean/option/usa/minute/spy"])
    quote = spy.quote("SPY230901P00430000", at("09:31:59", "2023-08-03"))
    assert quote[1:5] == (22_500, 22_700, 547, 421)
    apple = open_recording([data / "databento-opra/test_data.cbbo-1s.dbn.zst"])
    assert apple.span[0] == at("09:30:01", "2025-02-20")
    assert apple.quote("AAPL250221C00250000", END)[1:] == (2200, 2400, 9, 13, "P", "Q")
    paper = open_recording([data / "paperbroker/data.csv.gz"])
    assert (paper.findings.rows, paper.stocks, len(paper.days)) == (11_876, ["AAL", "GOOG"], 4)
    assert paper.quote("AAL170127C00040000", END)[1:3] == (71_000, 95_000)
