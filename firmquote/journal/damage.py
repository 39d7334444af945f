"""Tells an interrupted write, which may be cut, from damage, which may not."""

from msgspec import DecodeError, msgpack

from firmquote.journal.files import MARK, RECORD, Reader
from firmquote.journal.journal_format import Batch
from firmquote.journal.refusal import DamageError
from firmquote.journal.snapshot_format import Snapshot
from firmquote.journal.tip import Tip


def check_last_journal(journal: Reader, tip: Tip | None) -> None:
    """Raises unless it has all that was acknowledged, and then at most part of one record."""
    if tip is not None:
        if journal.size < tip.size:
            if journal.torn:
                raise journal.damaged()
            text = f"ends at byte {journal.size}, and {tip.size} bytes were acknowledged"
            raise DamageError(journal.path, text)
        if is_another(journal, tip):
            raise another(journal)
    zeros = tip is not None and tip.one_write_at_risk
    if journal.torn and (journal.later_records() or not _is_unfinished(journal.tail(), zeros)):
        raise journal.damaged()


def is_another(journal: Reader, tip: Tip) -> bool:
    if tip.records == 0:  # no checksum to go by, but a kill leaves only one record past the tip
        return tip.exact and journal.count > 1
    return journal.size >= tip.size and journal.check_at(tip.size) != tip.check


def another(journal: Reader) -> DamageError:
    return DamageError(journal.path, "is not the journal that this folder was writing")


def check_earlier_journal(journal: Reader, following: Snapshot) -> None:
    if journal.torn:
        raise journal.damaged()
    if following.journal_before not in (None, journal.check):
        raise DamageError(journal.path, "is cut short, or is another folder's")


def _is_unfinished(tail: bytes, zeros: bool) -> bool:
    """`zeros` allows for a power cut, after which a file can be longer than its data."""
    written = tail.rstrip(b"\0") if zeros else tail
    if not MARK.startswith(written[: len(MARK)]):
        return False
    if len(written) < RECORD.size:
        return True
    whole = RECORD.size + RECORD.unpack_from(written)[1]
    if len(written) >= whole or len(tail) > whole:
        return False
    # No checksum covers the size, but MessagePack shows for itself where a batch ends.
    try:
        msgpack.decode(written[RECORD.size :], type=Batch)
    except (DecodeError, UnicodeError) as error:
        return "truncated" in str(error)
    return False
