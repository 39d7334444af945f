"""What a scenario may script."""

from firmquote.scenario.fields import Section


class Cue(Section):
    pass
