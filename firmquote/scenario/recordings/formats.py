"""Finds a recording's files, and tells each one's format from its content."""

import lzma
import os
import stat
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from firmquote.common.text_file import printable
from firmquote.scenario.history import History
from firmquote.scenario.recordings import lean
from firmquote.scenario.recordings.progress import LoadingBar
from firmquote.scenario.recordings.records import RecordingError, UnknownFormatError
from firmquote.scenario.recordings.rows.collector import Collector
from firmquote.scenario.recordings.source import Source
from firmquote.scenario.recordings.table import read_table
from firmquote.scenario.series_csv.layout import SheetError

_CAPTURES = (
    *(b"\xd4\xc3\xb2\xa1", b"\xa1\xb2\xc3\xd4", b"\x4d\x3c\xb2\xa1", b"\xa1\xb2\x3c\x4d"),
    b"\x0a\x0d\x0d\x0a",
)
_OTHERS = {
    b"PAR1": "this is Parquet; save it as CSV",
    b"7z\xbc\xaf": "this is a 7z archive; unpack it",
    b"\xd0\xcf\x11\xe0": "this is a workbook; save it as CSV",
}
_DEEPEST = 4  # archives within archives


class File(NamedTuple):
    path: Path
    named: bool  # by the user, and not just found in a folder
    size: int
    version: tuple[int, int, int]


def files_in(paths: Sequence[Path]) -> list[File]:
    """Each file once, a folder's in order of name."""
    found: dict[str, File] = {}
    for given in map(Path, paths):
        try:
            for path in _below(given) if given.is_dir() else [given]:
                about = path.stat()
                if not stat.S_ISREG(about.st_mode):
                    raise ValueError("not a plain file or a folder")
                version = (about.st_ino, about.st_mtime_ns, about.st_ctime_ns)
                file = File(path, path == given, about.st_size, version)
                found.setdefault(os.path.realpath(path), file)
        except (OSError, ValueError) as error:
            name = getattr(error, "filename", None) or given
            raise _refusal(f"{name}: {getattr(error, 'strerror', error)}") from None
    return list(found.values())


def _below(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.is_dir() and not path.name.startswith("."):
            yield from _below(path)
        elif path.is_file() and not path.name.startswith("."):
            yield path


def read_files(
    files: list[File], settings: History, collector: Collector
) -> tuple[dict[str, int], list[str]]:
    """How many files there were of each format, and those left out."""
    reader = _Reader(settings, collector)
    formats: Counter[str] = Counter()
    done = 0
    with closing(LoadingBar(sum(file.size for file in files))) as bar:
        for file in files:
            source = Source(str(file.path), partial(bar.open, file.path))
            formats.update(reader.read(source, file.named, 0))
            bar.reach(done := done + file.size)
    if not collector.days():
        skipped = collector.skipped.tallies().items()
        why = [f"{it.rows} skipped as {cause}, first at {it.first}" for cause, it in skipped]
        where = f"{files[0].path}: " if len(files) == 1 else ""
        text = "; ".join(["the recording has no quote or trade to use", *why, *reader.left_out[:3]])
        raise _refusal(where + text)
    return dict(formats), reader.left_out


class _Reader:
    def __init__(self, settings: History, collector: Collector) -> None:
        self._settings, self._collector = settings, collector
        self._defined: dict[int, str] = {}  # Databento's instruments, from file to file
        self.left_out: list[str] = []

    def read(self, source: Source, named: bool, depth: int) -> set[str]:
        """The formats that it held."""
        self._collector.start_file(source.name)
        try:
            return self._by_content(source, named, depth)
        except UnknownFormatError as error:
            if named:
                raise _refusal(f"{source.name}: {error}") from None
            self.left_out.append(f"{source.name}: {error}")
            return set()
        except SheetError as error:
            raise _refusal(f"{source.name}: {error}") from None
        except EOFError:
            why = "the file is torn: it ends too soon"
        except (zipfile.BadZipFile, zlib.error, lzma.LZMAError) as error:
            why = f"the file is damaged: {error}"
        except OSError as error:
            why = error.strerror or f"the file is damaged: {error}"
        except ValueError as error:
            why = str(error)
        row = f"row {self._collector.row}: " if self._collector.row else ""
        raise _refusal(f"{source.name}: {row}{why}")

    def _by_content(self, source: Source, named: bool, depth: int) -> set[str]:
        if depth > _DEEPEST:
            raise ValueError("archives are nested too deep; unpack it")
        if lean.read_by_name(source, self._settings, self._collector):
            return {"LEAN"}
        start = source.start()
        if unpacked := source.unpacked(start):
            return self._by_content(unpacked, named, depth + 1)
        if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return self._zip(source, depth)
        if start.startswith(b"DBN") and start[3:4] < b"\t":
            from firmquote.scenario.recordings.databento import read_dbn

            read_dbn(source, self._defined, self._collector)
            return {"DBN"}
        if start.startswith(_CAPTURES):
            from firmquote.scenario.recordings.opra import read_capture

            read_capture(source, self._collector)
            return {"OPRA capture"}
        for mark, remedy in _OTHERS.items():
            if start.startswith(mark):
                raise UnknownFormatError(remedy)
        if lean.read_stock_bars(source, start, self._settings, self._collector):
            return {"LEAN"}
        return {read_table(source, start, self._settings, self._collector)}

    def _zip(self, source: Source, depth: int) -> set[str]:
        found: set[str] = set()
        with source.open() as file, zipfile.ZipFile(file) as archive:
            if "[Content_Types].xml" in archive.namelist():
                raise UnknownFormatError("this is a workbook; save it as CSV")
            for entry in archive.infolist():
                if entry.flag_bits & 1:
                    raise ValueError("the zip has a password; unpack it")
                if not entry.is_dir() and not entry.filename.startswith(("__MACOSX", ".")):
                    inner = Source(f"{source.name}/{entry.filename}", partial(archive.open, entry))
                    try:
                        found |= self.read(inner, False, depth + 1)
                    except NotImplementedError as error:
                        raise ValueError(f"{error}; unpack it") from None
        return found


def _refusal(text: str) -> RecordingError:
    return RecordingError(printable(text))
