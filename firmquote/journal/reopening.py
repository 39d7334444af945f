"""Brings back the market of a data folder that has been used before."""

from pathlib import Path
from typing import Final

import structlog

from firmquote.journal import recovery
from firmquote.journal.carry.account import Account
from firmquote.journal.carry.carrier import Carrier
from firmquote.journal.carry.originals import ACCOUNT, keep_originals
from firmquote.journal.damage import another
from firmquote.journal.folder import Folder
from firmquote.journal.journal_format import SessionChange
from firmquote.journal.refusal import DamageError
from firmquote.journal.scenarios import carry_on_with
from firmquote.journal.sessions import apply_change, load_chunks, load_sessions
from firmquote.journal.steps import DivergedError
from firmquote.journal.stretch import Stretch
from firmquote.journal.tip import Tip
from firmquote.scenario import Scenario
from firmquote.simulation.simulation import Simulation
from gateway.session.spool import Spool

_log: Final = structlog.get_logger()

_INFERENCES_LOGGED: Final = 20


class Reopening:
    def __init__(
        self, folder: Folder, generation: int, tip: Tip | None, given: Scenario, spool: Spool
    ) -> None:
        """Checks every file and runs the journals again. It changes nothing in the folder."""
        self._folder = folder
        self._spool = spool
        self.stretch = stretch = Stretch(folder, folder.last_whole(generation), generation, tip)
        self._scenario = carry_on_with(stretch.snapshot.scenario, given, folder.path)
        self._check_spool()
        self.work = 0
        self.account: Account | None = None  # only if other rules wrote the journals
        self._changes: list[SessionChange] = []
        self._originals = Path()
        try:
            self._redo()
        except DivergedError:
            if tip and tip.generation == stretch.first == generation and tip.records == 0:
                raise another(stretch.journals[-1]) from None
            self._carry_over()

    def _check_spool(self) -> None:
        try:
            for session in self.stretch.snapshot.sessions:
                for chunk in load_chunks(session):
                    self._spool.get(chunk.stored)
        except OSError as error:
            why = error.strerror or str(error)
            raise DamageError(self._folder.spool, f"is damaged: {why}") from None

    def _start_from_snapshot(self) -> None:
        snapshot = self.stretch.snapshot
        self.simulation = Simulation(self._scenario, snapshot.start, self._spool)
        recovery.restore_market(self.simulation, snapshot)
        self._changes = []

    def _redo(self) -> None:
        self._start_from_snapshot()
        for batch in self.stretch.batches():
            self.work += recovery.redo_batch(self.simulation, batch)
            self._changes += batch.sessions

    def _carry_over(self) -> None:
        self._start_from_snapshot()
        carrier = Carrier(self.simulation, self.stretch)
        for batch in self.stretch.batches():
            carrier.redo(batch)
            self._changes += batch.sessions
        carrier.finish()
        self.account = carrier.account

    def keep_what_goes(self) -> None:
        """Copies the files that a carry-over outdates, and any unfinished record."""
        if self.account is not None:
            self._originals = keep_originals(self._folder, self.stretch, self.account)
        journal = self.stretch.journals[-1]
        if journal.torn:
            text = "cut an unfinished record from the end of the journal"
            cut = str(self._folder.keep_cut(journal))
            _log.warning(text, file=str(journal.path), bytes=journal.torn, kept_in=cut)

    def load_sessions(self) -> None:
        """It may write to the spool."""
        load_sessions(self.simulation.gateway, self.stretch.snapshot.sessions)
        for change in self._changes:
            apply_change(self.simulation.gateway, change)

    def log_carry_over(self, account: Account) -> None:
        whole = str(self._originals / ACCOUNT)
        text = "carried the market over from other rules"
        _log.warning(text, what=account.summary(), originals=str(self._originals), account=whole)
        for line in account.inferences[:_INFERENCES_LOGGED]:
            _log.warning("inferred in the carry-over, for want of a report", what=line)
        if (more := len(account.inferences) - _INFERENCES_LOGGED) > 0:
            _log.warning("more was inferred in the carry-over", count=more, account=whole)
