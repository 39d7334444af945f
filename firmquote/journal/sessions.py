"""FIX sessions to their stored form and back."""

from dataclasses import asdict, replace
from typing import Any, Final

from exchange.terms import SelfTrade
from firmquote.journal import snapshot_format
from firmquote.journal.journal_format import SessionChange
from gateway.application.gateway import Gateway
from gateway.session.history import Chunk
from gateway.session.members import Profile
from gateway.session.session import Session
from gateway.session.spool import Stored
from gateway.wire.codec import number_of, split_frames

_CHANGE: Final = SessionChange


def take_changes(sessions: list[Session]) -> list[SessionChange]:
    """What these sessions have done since they were last stored. Empties the list."""
    changes: list[SessionChange] = []
    for session in sessions:
        profile = session.profile
        settings = None if profile is session.stored_profile else _store_profile(profile)
        change = _CHANGE(
            profile.name, session.version, settings, session.restarted, session.next_in,
            session.next_out, b"".join(session.unstored),
        )  # fmt: skip
        changes.append(change)
        session.stored_profile, session.unstored = profile, []
        session.changed = session.restarted = False
    sessions.clear()
    return changes


def _store_profile(profile: Profile) -> dict[str, Any]:
    return asdict(replace(profile, username="", password=""))


def apply_change(gateway: Gateway, change: SessionChange) -> Session:
    if change.profile is None:
        session = gateway.sessions[change.name]
    else:
        settings = change.profile | {"self_trade": SelfTrade(change.profile["self_trade"])}
        session = gateway.open_session(Profile(**settings), change.version)
    if change.restarted:
        session.history.clear()
    session.next_in, session.next_out = change.next_in, change.next_out
    for frame in split_frames(change.sent):
        session.history.add(frame, number_of(frame))
    session.stored_profile, session.restarted = session.profile, False
    return session


def store_session(session: Session) -> snapshot_format.Session:
    history, profile = session.history, session.profile
    state = SessionChange(
        profile.name, session.version, _store_profile(profile), False, session.next_in,
        session.next_out, b"".join(history.latest),
    )  # fmt: skip
    chunks = [
        snapshot_format.Chunk(
            each.first, each.last, each.count, each.stored.pages, each.stored.size,
            each.stored.check, each.stored.data,
        )
        for each in history.chunks
    ]  # fmt: skip
    return snapshot_format.Session(state, history.oldest, chunks)


def load_chunks(record: snapshot_format.Session) -> list[Chunk]:
    return [
        Chunk(it.first, it.last, it.count, Stored(it.pages, it.size, it.check, it.data))
        for it in record.chunks
    ]


def load_sessions(gateway: Gateway, records: list[snapshot_format.Session]) -> None:
    chunks = [load_chunks(record) for record in records]
    gateway.spool.keep_only([chunk.stored for each in chunks for chunk in each])
    for record, kept in zip(records, chunks, strict=True):
        history = apply_change(gateway, record.state).history
        history.chunks[:0] = kept
        history.oldest = max(history.oldest, record.oldest)
