"""Databento's DBN files. A record is known when Databento received it."""

from collections import defaultdict
from datetime import date
from typing import Any

from exchange.prices import SECOND
from firmquote.scenario.recordings.rows.collector import Collector, Instrument
from firmquote.scenario.recordings.rows.dbn_rows import DbnRows
from firmquote.scenario.recordings.source import Source, extra
from firmquote.scenario.recordings.symbols import instrument_named
from firmquote.scenario.recordings.venue_codes import DATABENTO

_DAY = 86_400 * SECOND
_EPOCH = date(1970, 1, 1)


class _Names:
    """An instrument's number may mean another symbol on another day."""

    def __init__(self, metadata: Any, defined: dict[int, str], collector: Collector) -> None:
        self._defined, self._collector = defined, collector
        self._spans: defaultdict[str, list[tuple[int, int, str]]] = defaultdict(list)
        for asked, spans in metadata.mappings.items():
            for span in spans:
                number, symbol = (
                    (asked, span["symbol"]) if asked.isdigit() else (span["symbol"], asked)
                )
                start, end = ((span[it] - _EPOCH).days * _DAY for it in ("start_date", "end_date"))
                self._spans[number].append((start, end, symbol))

    def find(self, number: int, moment: int) -> Instrument | None:
        spans = self._spans.get(str(number), [])
        symbols = [symbol for start, end, symbol in spans if start <= moment < end]
        for symbol in (*symbols, self._defined.get(number, "")):
            try:
                return instrument_named(symbol, self._collector)
            except ValueError:
                continue
        return None


def read_dbn(source: Source, defined: dict[int, str], collector: Collector) -> None:
    library = extra("databento_dbn")
    decoder = library.DBNDecoder()
    rows = None
    with source.open() as file:
        while data := file.read(1 << 16):
            try:
                decoder.write(data)
                records = decoder.decode()
            except library.DBNError as error:
                raise ValueError(f"the file is damaged: {error}") from None
            if records and rows is None:
                metadata = records.pop(0)
                names = _Names(metadata, defined, collector)
                sampled = metadata.schema == library.Schema.TBBO
                rows = DbnRows(collector, names.find, defined, DATABENTO, sampled)
            if rows is not None:
                rows.take(records)
    if rows is None or decoder.buffer():
        raise EOFError
