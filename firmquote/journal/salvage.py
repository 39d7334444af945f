"""Copies what is sound in a damaged folder to a new one, and says what is missing."""

import contextlib
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec import DecodeError, msgpack

from firmquote.common.errors import UserError
from firmquote.common.new_york import to_datetime
from firmquote.journal import damage, journal_format, recovery
from firmquote.journal.files import Reader, Writer
from firmquote.journal.folder import Folder
from firmquote.journal.journal_format import Batch
from firmquote.journal.refusal import DamageError
from firmquote.journal.replay import Replay
from firmquote.journal.scenarios import load_scenario
from firmquote.journal.sessions import load_chunks
from firmquote.journal.snapshot_format import Snapshot
from firmquote.journal.tip import Tip
from firmquote.simulation.simulation import Simulation
from gateway.session.spool import Spool

ACCOUNT = "salvage.txt"


def salvage(source: Path, target: Path) -> list[str]:
    """Returns the findings. The copy appears whole or not at all, and the source is only read."""
    folder = Folder(source)
    try:
        if not source.is_dir():
            raise UserError(f"{source} is not a folder")
        if target.exists() or target.resolve().is_relative_to(source.resolve()):
            raise UserError(f"{target}: the copy must be a new folder, outside {source}")
        folder.lock()
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=target.parent) as scratch:
            draft = Path(scratch, "copy")
            draft.mkdir()
            findings = _Salvage(folder, Folder(draft)).run()
            draft.rename(target)
    except OSError as error:
        raise UserError(f"{error.filename or target}: {error.strerror}") from None
    finally:
        folder.unlock()
    return findings


class _Salvage:
    """The copy is one generation: the newest sound snapshot, and every record that follows on."""

    def __init__(self, folder: Folder, copy: Folder) -> None:
        self._folder, self._copy = folder, copy
        self._findings: list[str] = []
        self._kept: list[memoryview] = []
        self._left_out: list[memoryview] = []
        self._whole = True
        self._tip: Tip | None = None
        try:
            self._tip = folder.read_tip()
        except DamageError as error:
            self._findings.append(f"{error.finding}.")
        self._last = max(folder.newest(), self._tip.generation if self._tip else 0)

    def run(self) -> list[str]:
        first, snapshot = self._sound_snapshot()
        for number in range(first, self._last + 1):
            snapshot = self._take_journal(number, snapshot, number > first)
        self._take_spool(snapshot)
        replay = self._write_what_runs(snapshot)
        findings = self._findings
        if self._whole and self._tip is not None and self._tip.generation == self._last:
            findings.append("No acknowledged command is missing.")
        elif self._whole:
            findings.append("No command is known to be missing, but no tip.fq confirms the end.")
        else:
            findings.append(
                "Members may have been told more than the copy has. They must log on with 141=Y"
                " and ask for their orders' status. Order and trade IDs may be issued again."
            )
        findings += [f"{account.summary()}." for account in replay.accounts]
        findings.append(
            f"The copy stands at {_moment(replay.simulation.market.now)}, with"
            f" {len(self._kept):,} batches after its snapshot. It has no earlier generations."
        )
        commands = [line for record in self._left_out for line in _commands(record)]
        if commands:
            findings.append(
                f"Its {ACCOUNT} lists {len(commands):,} missing commands still legible."
            )
        (self._copy.path / ACCOUNT).write_text("\n".join([*findings, *commands, ""]), "utf-8")
        return findings

    def _sound_snapshot(self) -> tuple[int, Snapshot]:
        for number in range(self._last, 0, -1):
            try:
                snapshot = self._folder.read_snapshot(number, self._tip)
                if not snapshot.promised:
                    return number, snapshot
            except DamageError as error:
                self._findings.append(f"{error.finding}.")
            if not self._folder.journal(number - 1).exists():
                break
        found = " ".join(self._findings)
        raise UserError(f"{self._folder.path} has no sound snapshot to start from. {found}".strip())

    def _take_journal(self, number: int, snapshot: Snapshot, joined: bool) -> Snapshot:
        """`joined` means that its own snapshot is lost, so it goes on from the journal before."""
        path = self._folder.journal(number)
        tip = self._tip if self._tip and self._tip.generation == number else None
        sound: list[memoryview] = []
        later: list[memoryview] = []
        whole = False
        try:
            journal = Reader(path, any_header=True)
            if tip is None or not damage.is_another(journal, tip):
                sound, later = list(journal.records()), journal.later_records()
            if number == self._last:
                damage.check_last_journal(journal, tip)
            elif journal.torn:
                raise journal.damaged()
            whole = True
        except DamageError as error:
            self._findings.append(f"{error.finding}.")
            whole = tip is not None and len(sound) >= tip.records
        if joined and sound and _begins_a_market(sound[0]):
            empty = Simulation(load_scenario(snapshot.scenario), snapshot.start)
            snapshot = recovery.take_snapshot(empty, snapshot.scenario, True)
            self._kept, self._left_out, self._whole = [], [], True
        elif joined and (not self._whole or self._folder.originals(number - 1).exists()):
            self._findings.append(f"{path} cannot be joined to the journal before it.")
            sound, later, whole = [], sound + later, False
        self._kept += sound
        self._left_out += later
        if not whole:
            self._whole = False
            lost = f"{tip.records - len(sound):,} acknowledged" if tip else "an unknown number of"
            self._findings.append(f"Missing: {lost} batches, all after its first {len(sound):,}.")
        return snapshot

    def _take_spool(self, snapshot: Snapshot) -> None:
        if self._folder.spool.exists():
            shutil.copyfile(self._folder.spool, self._copy.spool)
        with contextlib.closing(Spool(str(self._copy.spool))) as spool:
            for session in snapshot.sessions:
                for record, chunk in zip(list(session.chunks), load_chunks(session), strict=True):
                    try:
                        spool.get(chunk.stored)
                    except OSError:
                        session.chunks.remove(record)
                        session.oldest = max(session.oldest, chunk.last + 1)
                        self._findings.append(
                            f"Missing from sent.fq: messages {chunk.first} to {chunk.last} of"
                            f" {session.state.name!a}, which can no longer be resent."
                        )

    def _write_what_runs(self, snapshot: Snapshot) -> Replay:
        while True:
            journal, _ = self._copy.start_generation(1, snapshot, True)
            with contextlib.closing(journal):
                _fill(journal, self._kept)
            replay, begun = Replay(self._copy.path), 0
            try:
                for _batch in replay.run():
                    begun += 1
            except DamageError:
                good = max(begun - 1, 0)
                if not self._kept:
                    raise
                lost = len(self._kept) - good
                self._findings.append(f"Missing: {lost:,} batches that contradict those before.")
                self._kept, self._left_out = self._kept[:good], self._kept[good:] + self._left_out
                self._whole = False
            else:
                return replay


def _fill(journal: Writer, records: list[memoryview]) -> None:
    for record in records:
        journal.append(bytes(record))
    journal.sync()


def _steps(record: memoryview) -> list[journal_format.Step]:
    try:
        return msgpack.decode(record, type=Batch).steps
    except DecodeError:
        return []


def _begins_a_market(record: memoryview) -> bool:
    """After a reset, the first two commands set the memory's bounds and list a stock."""
    kinds = [type(step.request) for step in _steps(record)[:2]]
    return kinds == [journal_format.Retain, journal_format.ListStock]


def _commands(record: memoryview) -> list[str]:
    return [f"{_moment(it.time)} {it.request!a}" for it in _steps(record) if it.request]


def _moment(nanoseconds: int) -> str:
    return to_datetime(nanoseconds).isoformat(timespec="milliseconds")
