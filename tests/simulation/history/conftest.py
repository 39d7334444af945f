import pytest

from tests.simulation.history.files import write_csv


@pytest.fixture
def replay(start, tmp_path):
    """Starts a server on rows as `write_csv` takes them, and on any further files."""

    def replay(rows, *files, base="blank", **overrides):
        made = [write_csv(tmp_path / "day.csv", rows)] if rows else []
        return start(base, history={"files": [*made, *files]}, **overrides)

    return replay
