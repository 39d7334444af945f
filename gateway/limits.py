"""What one client may ask of the gateway. Times are nanoseconds, and sizes bytes."""

from dataclasses import dataclass

from exchange.prices import SECOND


@dataclass
class Limits:
    largest_message: int = 1 << 20
    longest_id: int = 64
    logon_timeout: int = 10 * SECOND
    clock_tolerance: int = 120 * SECOND
    queued_behind_gap: int = 10_000
    resend_history: int = 200_000
    output_buffer: int = 64 << 20
