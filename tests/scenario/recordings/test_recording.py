import io
import subprocess
import sys
from random import Random

import pytest

from firmquote.scenario.loading import load_scenario
from firmquote.scenario.recordings import progress
from firmquote.scenario.recordings.recording import RecordingError, open_recording
from tests.scenario.recordings.files import CALL, PUT, at, read

TEN = at("10:00")
HEADER = "symbol,time,bid,ask,bid_size\n"
ONE = f"{HEADER}{CALL},{TEN},1,2,1\n"


@pytest.mark.parametrize("count", [1, 31, 700, 110_000])  # the last is sorted on disk
def test_shuffled_rows_answer_as_a_sorted_list_does(tmp_path, count):
    random = Random(count)
    rows = [(TEN + random.randrange(count), size) for size in range(1, count + 1)]
    recording = read(tmp_path, HEADER + "".join(f"{CALL},{t},1,2,{size}\n" for t, size in rows))
    rows.sort()
    assert [(it.time, it.bid_size) for it in recording.quotes(CALL, 0, 2**62)] == rows
    last, rows = TEN - 1, rows[:700]
    for _ in range(400):
        jump = random.randrange(TEN - 1, rows[-1][0] + 1)
        last = time = random.choice([last + 1, last + 25, last - 3, jump])
        if time >= rows[-1][0] and count > 700:
            continue
        known = [size for stamp, size in rows if stamp <= time]
        quote = recording.quote(CALL, time)
        assert (quote and quote.bid_size) == (known[-1] if known else None)
        assert recording.next_time(CALL, time) == next((t for t, _ in rows if t > time), None)


def test_a_span_leaves_out_its_start(tmp_path):
    recording = read(tmp_path, f"{ONE}{CALL},{TEN + 1},1,2,2\n")
    assert [it.bid_size for it in recording.quotes(CALL, TEN, TEN + 1)] == [2]
    assert (recording.quote(PUT, TEN), recording.next_time(PUT, 0)) == (None, None)


def test_files_are_read_again_only_once_they_change(tmp_path):
    first = read(tmp_path, ONE)
    assert open_recording([tmp_path / "quotes"]) is first
    assert read(tmp_path, f"{ONE}{PUT},{TEN},1,2,1\n").series == [CALL, PUT]


def test_a_folder_may_hold_other_files_but_no_broken_recording(tmp_path):
    (tmp_path / "README").write_text("Bought in March")
    (tmp_path / "a.csv").write_text(ONE)
    found = open_recording([tmp_path, tmp_path / "a.csv"]).findings
    assert (found.rows, len(found.left_out)) == (1, 1)
    (tmp_path / "b.csv").write_text(f"{HEADER}{CALL},{TEN},x,2,1\n")
    with pytest.raises(RecordingError, match=r"b\.csv: row 2"):
        open_recording([tmp_path])
    with pytest.raises(RecordingError, match="gone: No such file"):
        open_recording([tmp_path / "gone"])


def test_only_a_terminal_gets_the_bar(tmp_path, monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setenv("TERM", "xterm")
    for terminal in (False, True):
        screen = io.StringIO()
        screen.isatty = lambda terminal=terminal: terminal
        monkeypatch.setattr(sys, "stderr", screen)
        read(tmp_path, ONE, str(terminal))
        assert ("Reading the recording" in screen.getvalue()) == terminal


def test_a_scenarios_paths_start_from_its_folder(tmp_path):
    (tmp_path / "day.csv").write_text(ONE)
    (tmp_path / "my.toml").write_text('extends = "blank"\nhistory.files = ["day.csv"]')
    assert load_scenario(str(tmp_path / "my.toml")).history.files == [tmp_path / "day.csv"]


def test_check_says_what_it_found(tmp_path):
    (path := tmp_path / "day.csv").write_text(f"{ONE}{CALL},{TEN + 1},3,2,1\n")
    command = [sys.executable, "-m", "firmquote", "check", "--history", path]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "1 series of SPY" in said
    assert "2027-01-04 10:00:00 to 2027-01-04 10:00:00 New York, 1 trading day" in said
    assert f"skipped 1 row: crossed (first at {path}: row 3)" in said
