"""The settings of the reports."""

from firmquote.scenario.fields import Section


class Reports(Section):
    pass
