"""The whole surface, from each of its parts."""

from tests.released.surface import commands, live, plugin, python, scenarios, variables
from tests.released.surface.items import collect


def extract(folder):
    return collect(
        commands.items(commands.program()),
        live.items(folder),
        plugin.items(folder),
        python.items(),
        scenarios.items(folder),
        variables.items(),
    )
