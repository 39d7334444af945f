"""The control API's token and limits."""

import re
from decimal import Decimal
from typing import Self

from pydantic import Field, model_validator

from firmquote.scenario.fields import Printable, Section

_YEAR = 366 * 86_400
FEWEST_CONNECTIONS = 4  # streams may take half, and advances a quarter


class Http(Section):
    token: str = ""
    hosts: list[Printable] = []
    timeline: int = Field(default=50_000, ge=1, le=10_000_000)
    largest_body: int = Field(default=1 << 20, ge=256)
    longest_advance: Decimal = Field(default=Decimal(400 * 86_400), gt=0, le=100 * _YEAR)
    connections: int = Field(default=1000, ge=FEWEST_CONNECTIONS, le=1_000_000)
    request_timeout: Decimal = Field(default=Decimal(10), gt=0, le=3600)

    @model_validator(mode="after")
    def _token_fits_a_header(self) -> Self:
        # Not a check of the field, whose message would show the secret.
        if not re.fullmatch(r"[!-~]*", self.token):
            raise ValueError("the token must be printable ASCII, without spaces")
        return self
