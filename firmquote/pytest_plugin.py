"""The `firmquote` fixture. Every pytest run loads this module, so it imports the rest on use."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from firmquote.testing import Sandbox
    from firmquote.testing.process import Servers

_MARKER = "firmquote(config='blank', clock='manual', seed=None, start=None)"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("firmquote_config", "Firmquote's scenario: a name or a file", default="blank")
    parser.addini("firmquote_clock", "Firmquote's clock: manual or real", default="manual")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", f"{_MARKER}: the market that the firmquote fixture serves")


@pytest.fixture(scope="session")
def _firmquote_servers(pytestconfig: pytest.Config) -> Iterator[Servers]:
    from firmquote.testing.process import Servers

    servers = Servers(pytestconfig.rootpath)
    yield servers
    servers.stop()


@pytest.fixture
def firmquote(request: pytest.FixtureRequest, _firmquote_servers: Servers) -> Iterator[Sandbox]:
    """A Firmquote exchange at its scenario's start: by default `blank`, under the manual clock."""
    from firmquote.testing import Sandbox
    from firmquote.testing.process import Settings, StartError

    chosen = _choices(request)
    try:
        server = _firmquote_servers.fresh(
            Settings(str(chosen["config"]), chosen["clock"], chosen["seed"], chosen["start"])
        )
    except StartError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    sandbox = request.node.firmquote_sandbox = Sandbox(server)
    with pytest.MonkeyPatch.context() as patch:
        # So that the bot under test finds this exchange, and never the developer's own.
        for name, value in sandbox._variables().items():
            patch.setenv(name, value)
        yield sandbox
    del request.node.firmquote_sandbox
    sandbox._close()


def _choices(request: pytest.FixtureRequest) -> dict[str, Any]:
    """A test's marker wins over its class's and module's, and those over the ini file."""
    chosen = {name: request.config.getini(f"firmquote_{name}") for name in ("config", "clock")}
    chosen["seed"] = chosen["start"] = None
    for marker in reversed(list(request.node.iter_markers("firmquote"))):
        if len(marker.args) > 1 or marker.kwargs.keys() - chosen.keys():
            pytest.fail(f"the marker takes {_MARKER}", pytrace=False)
        chosen |= dict(zip(["config"], marker.args, strict=False)) | marker.kwargs
    return chosen


# The older kind of wrapper, so that installing Firmquote cannot break an older pytest.
@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    sandbox = getattr(item, "firmquote_sandbox", None)
    if report.failed and sandbox is not None:
        report.sections += sandbox._evidence()
