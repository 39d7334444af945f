"""What one client may ask of the gateway. Times are nanoseconds, and sizes bytes."""

from dataclasses import dataclass


@dataclass
class Limits:
    """Each has the name of its key in the scenario's [fix] table, which holds the defaults."""

    connections: int
    member_names: int
    logon_timeout: int
    largest_logon: int
    largest_message: int
    largest_group: int
    longest_field: int
    longest_id: int
    clock_tolerance: int
    queued_behind_gap: int
    bytes_behind_gap: int
    resend_history: int
    resend_range: int
    subscriptions_per_series: int
    bytes_per_turn: int
    time_per_turn: int
    output_buffer: int
    stall_timeout: int
