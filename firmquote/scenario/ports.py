"""What listens, and its limits."""

from decimal import Decimal
from ipaddress import IPv4Address
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    model_validator,
)

from feeds import addresses
from firmquote.scenario.fields import (
    Address,
    Buffer,
    Ceiling,
    Port,
    Positive,
    Section,
    within_reach,
)

Timeout = Annotated[Decimal, Field(gt=0, le=3600)]
MessageSize = Annotated[int, Field(ge=64), within_reach]  # less would admit no Logon


def _false_is_off(value: object) -> object:
    """TOML has no null."""
    return None if value is False else value


class Server(Section):
    host: str = "127.0.0.1"
    fix_port: Port = 9878
    feed_port: Port = 9879
    http_port: Port = 9880
    broker_port: Annotated[Port | None, BeforeValidator(_false_is_off)] = None
    busy_poll: Decimal = Field(default=Decimal("0.0003"), ge=0, le=1)

    def on_free_ports(self) -> Self:
        broker = None if self.broker_port is None else 0
        ports = {"fix_port": 0, "feed_port": 0, "http_port": 0, "broker_port": broker}
        return self.model_copy(update=ports)


class Fix(Section):
    closed_list: bool = False
    message_log: Path | None = None
    tls_certificate: Path | None = None
    tls_key: Path | None = None
    connections: Ceiling = 1000
    member_names: Ceiling = 10_000
    logon_timeout: Timeout = Decimal(10)
    largest_logon: MessageSize = 16 << 10
    largest_message: MessageSize = 1 << 20
    largest_group: Ceiling = 10_000
    longest_field: Annotated[int, Field(ge=64), within_reach] = 256
    longest_id: Ceiling = 64
    clock_tolerance: Decimal = Field(default=Decimal(120), gt=0, le=10**9)
    queued_behind_gap: Ceiling = 10_000
    bytes_behind_gap: Ceiling = 4 << 20
    resend_history: Ceiling = 200_000
    resend_range: Ceiling = 500
    subscriptions_per_series: Ceiling = 32
    bytes_per_turn: Ceiling = 256 << 10
    time_per_turn: Timeout = Decimal("0.01")
    output_buffer: Buffer = 64 << 20
    stall_timeout: Timeout = Decimal(30)

    @model_validator(mode="after")
    def _key_has_certificate(self) -> Self:
        if self.tls_key is not None and self.tls_certificate is None:
            raise ValueError("tls_key needs tls_certificate")
        return self

    @model_validator(mode="after")
    def _id_fits_a_field(self) -> Self:
        if self.longest_id > self.longest_field:
            raise ValueError(f"longest_id is over longest_field, {self.longest_field}; raise both")
        return self


class Feed(Section):
    lines: int = Field(default=4, ge=1, le=96)
    udp: Address | None = None
    udp_b: Address | None = None
    addressing: Literal["single", "opra"] = "single"
    spread: dict[str, Annotated[int, Field(ge=1, le=16)]] = {}
    interface: IPv4Address | None = None
    interface_b: IPv4Address | None = None
    backup_interface: IPv4Address | None = None
    backup_interface_b: IPv4Address | None = None
    ttl: int = Field(default=1, ge=0, le=255)
    size_threshold: Positive = 10
    history: Ceiling = 200_000
    subscriber_buffer: Buffer = 32 << 20
    connections: Ceiling = 500
    resend_range: Ceiling = 2000

    def bases(self) -> list[tuple[str, int]]:
        """Of stream A and stream B, as far as they are set."""
        parts = [each.split(":") for each in (self.udp, self.udp_b) if each is not None]
        return [(host, int(port)) for host, port in parts]

    def _destinations(self, base: tuple[str, int]) -> set[tuple[str, int]]:
        by_line = self.addressing == "opra"
        lines = [*range(1, self.lines + 1), *([addresses.MAPPING_LINE] if self.spread else [])]
        live = {addresses.live(base, line, by_line) for line in lines}
        return live | {addresses.resent(base, line) for line in lines if by_line}

    @model_validator(mode="after")
    def _spread_fits(self) -> Self:
        for root, count in self.spread.items():
            if count > self.lines:
                raise ValueError(
                    f"{root} is spread over {count} lines of {self.lines}; raise lines"
                )
        return self

    @model_validator(mode="after")
    def _streams_fit(self) -> Self:
        if self.udp_b is not None and self.udp is None:
            raise ValueError("udp_b is the second stream, so it needs udp")
        streams = [self._destinations(base) for base in self.bases()]
        for (host, port), used in zip(self.bases(), streams, strict=True):
            if (reach := max(each for _, each in used) - port) + port > 65535:
                what = f"{reach} lines" if reach == self.lines else f"{reach} ports"
                raise ValueError(f"{host}:{port} leaves no room for {what} above its port")
            if addresses.is_group(host) and not all(addresses.is_group(each) for each, _ in used):
                raise ValueError(f"{host} leaves no room for a group for each line above it")
        if len(streams) == 2 and streams[0] & streams[1]:
            raise ValueError(f"udp and udp_b share ports; set them {reach} or more apart")
        return self
