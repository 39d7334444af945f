"""Scenario keys, and the shipped scenarios."""

from firmquote.scenario import Scenario
from tests.e2e.process import run
from tests.released.surface.schemas import keys

# The loader handles these before the model sees them, so they are tried instead.
BEYOND_THE_SCHEMA = {
    'extends = "blank"': ["scenario extends", "shipped-scenario blank"],
    'extends = "default"': ["shipped-scenario default"],
    'extends = "blank"\nclock.start = "now"': ["scenario clock start =now"],
}


def items(folder):
    schema = Scenario.model_json_schema()
    yield from keys("scenario", schema, schema)
    for text, shown in BEYOND_THE_SCHEMA.items():
        (folder / "tried.toml").write_text(text)
        if run(folder, "check", "tried.toml").returncode == 0:
            yield from ((item,) for item in shown)
