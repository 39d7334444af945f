"""One Chromium for all these tests. Each page fails its test if it logs an error or strays."""

import os
import re
import shutil

import pytest

from tests.wire import HOST, PATIENCE

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
# Without these, Chromium calls on its maker's servers.
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture(scope="package")
def playwright():
    why = "needs Playwright: pip install '.[browser]'"
    return pytest.importorskip("playwright.sync_api", reason=why)


# Not for the session: Playwright keeps an event loop running, which asyncio tests cannot have.
@pytest.fixture(scope="package")
def browser(playwright):
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _BROWSERS)), None)
    if path is None:
        pytest.skip("needs Chromium: put it on PATH, or name it in CHROMIUM")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=_FLAGS)


@pytest.fixture
def expect(playwright):
    playwright.expect.set_options(timeout=PATIENCE * 1000)
    return playwright.expect


@pytest.fixture
def visit(browser, start):  # after `start`, so that the page closes before its server stops
    """Opens the console: `visit(server, "#/sessions")`.

    Chromium logs every refused call as an error, so `tolerate` matches those that a test causes.
    `page.addresses` lists all that the page asked for.
    """
    context = browser.new_context()
    context.set_default_timeout(PATIENCE * 1000)
    problems, servers = [], []

    def visit(server, fragment="", tolerate=None, width=1440, before=None):
        origin = f"{HOST}:{server.http_port}"
        servers.append(server)
        page = context.new_page()
        page.addresses = []

        def asked(request):
            page.addresses.append(request.url)
            if not re.match(rf"(blob:http|http|ws)://{re.escape(origin)}/", request.url):
                problems.append(f"asked for {request.url}")

        def logged(message):
            if message.type == "error" and not (tolerate and re.search(tolerate, message.text)):
                problems.append(message.text)

        page.on("request", asked)
        page.on("websocket", asked)
        page.on("console", logged)
        page.on("pageerror", lambda error: problems.append(error.stack))
        page.on("dialog", lambda dialog: dialog.accept())
        page.set_viewport_size({"width": width, "height": 900})
        if before:
            before(page)
        page.goto(f"http://{origin}/{fragment}")
        return page

    yield visit
    context.close()
    # uvicorn fails if it stops while a WebSocket is half closed. A round trip lets that finish.
    for server in servers:
        server.http("GET", "/healthz")
    assert problems == []
