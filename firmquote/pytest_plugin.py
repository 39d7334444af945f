"""The `firmquote` fixture. Every pytest run loads this module, so it imports the rest on use."""

from __future__ import annotations

import shlex
from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from firmquote.testing import Sandbox
    from firmquote.testing.process import Servers

_MARKER = "firmquote(config='blank', clock='manual', seed=None, start=None, seeds=None)"
_SEED = "_firmquote_seed"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("firmquote_config", "Firmquote's scenario: a name or a file", default="blank")
    parser.addini("firmquote_clock", "Firmquote's clock: manual or real", default="manual")
    parser.addoption("--firmquote-start", metavar="TIME", help="Firmquote's market time at first")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", f"{_MARKER}: the market that the firmquote fixture serves")


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if _SEED not in metafunc.fixturenames:
        return
    chosen = _marked(metafunc.definition)
    if _is_count(chosen.get("seeds")) and isinstance(chosen.get("seed"), int | None):
        first = 1 if chosen.get("seed") is None else chosen["seed"]
        seeds = range(first, first + chosen["seeds"])
        metafunc.parametrize(_SEED, seeds, indirect=True, ids=[f"seed{each}" for each in seeds])


def _is_count(seeds: object) -> bool:
    return type(seeds) is int and seeds > 0


@pytest.fixture
def _firmquote_seed(request: pytest.FixtureRequest) -> int | None:
    return getattr(request, "param", None)


@pytest.fixture(scope="session")
def _firmquote_servers(pytestconfig: pytest.Config) -> Iterator[Servers]:
    from firmquote.testing.process import Servers

    servers = Servers(pytestconfig.rootpath)
    yield servers
    servers.stop()


@pytest.fixture
def firmquote(
    request: pytest.FixtureRequest, _firmquote_servers: Servers, _firmquote_seed: int | None
) -> Iterator[Sandbox]:
    """A Firmquote exchange at its scenario's start: by default `blank`, under the manual clock."""
    from firmquote.testing import Sandbox
    from firmquote.testing.process import Settings, StartError

    chosen = _choices(request, _firmquote_seed)
    try:
        server = _firmquote_servers.fresh(
            Settings(str(chosen["config"]), chosen["clock"], chosen["seed"], chosen["start"])
        )
    except StartError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    sandbox = request.node.firmquote_sandbox = Sandbox(server)
    if _firmquote_seed is not None:
        request.node.firmquote_repeat = _how_to_repeat(request, sandbox)
    with pytest.MonkeyPatch.context() as patch:
        # So that the bot under test finds this exchange, and never the developer's own.
        for name, value in sandbox._variables().items():
            patch.setenv(name, value)
        yield sandbox
    del request.node.firmquote_sandbox
    sandbox._close()


def _marked(test: pytest.Item) -> dict[str, Any]:
    """A test's marker wins over its class's and module's."""
    chosen: dict[str, Any] = {}
    for marker in reversed(list(test.iter_markers("firmquote"))):
        if "seed" in marker.kwargs:
            chosen.pop("seeds", None)
        chosen |= dict(zip(["config", "surplus"], marker.args, strict=False), **marker.kwargs)
    return chosen


def _choices(request: pytest.FixtureRequest, seed: int | None) -> dict[str, Any]:
    chosen = {name: request.config.getini(f"firmquote_{name}") for name in ("config", "clock")}
    chosen |= {"seed": None, "seeds": None, "start": request.config.getoption("firmquote_start")}
    marked = _marked(request.node)
    if marked.keys() - chosen.keys():
        pytest.fail(f"the marker takes {_MARKER}", pytrace=False)
    chosen |= marked
    if chosen["seeds"] is not None and seed is None:
        pytest.fail("seeds is a count above zero, on the test, its class or module", pytrace=False)
    return chosen if seed is None else chosen | {"seed": seed}


def _how_to_repeat(request: pytest.FixtureRequest, sandbox: Sandbox) -> str:
    """A scenario that starts now is another market each time, so the start is part of it."""
    test = str(request.config.cwd_relative_nodeid(request.node.nodeid))
    command = ["pytest", test, f"--firmquote-start={sandbox.now().isoformat()}"]
    return f"To repeat seed {sandbox.seed}: {shlex.join(command)}"


# The older kind of wrapper, so that installing Firmquote cannot break an older pytest.
@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    sandbox = getattr(item, "firmquote_sandbox", None)
    if report.failed and sandbox is not None:
        report.sections += sandbox._evidence.sections()
        if hasattr(item, "firmquote_repeat"):  # with the traceback, which no option hides
            if hasattr(report.longrepr, "addsection"):
                report.longrepr.addsection("Firmquote seed", item.firmquote_repeat)
            else:
                report.sections.append(("Firmquote seed", item.firmquote_repeat))
