"""The control API's token and limits."""

from firmquote.scenario.fields import Positive, Section


class Http(Section):
    token: str = ""
    timeline: Positive = 50_000
