import re
from http.client import HTTPConnection

import pytest
from structlog.testing import capture_logs
from websockets.exceptions import InvalidStatus

from firmquote.common.errors import UserError
from firmquote.scenario.loading import load_scenario
from firmquote.web.guard import warn_if_exposed
from tests.api.calls import get, listen, terms
from tests.wire import HOST

BEARER = {"Authorization": "Bearer s3cret"}


def status(server, path="/clock", method="GET", **headers):
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    return server.request(method, path, headers=named)[0]


def test_the_token_guards_every_route_but_health_and_the_console(start):
    server = start(http={"token": "s3cret"})
    paths = server.request("GET", "/openapi.json", headers=BEARER)[1]["paths"]
    for path, operations in (paths | {"/openapi.json": ["get"]}).items():
        if path not in ("/", "/healthz") and not path.startswith("/console/"):
            for method in operations:
                assert status(server, re.sub("{.*?}", "1", path), method.upper()) == 401, path
    assert status(server, "/healthz") == status(server, **BEARER) == 200
    assert 401 not in (status(server, "/"), status(server, "/console/app.js"))
    for wrong in ("Bearer s3cre", "Bearer é", "Basic s3cret", "s3cret"):
        assert status(server, Authorization=wrong) == 401
    assert status(server, "/clock?token=s3cret") == 401
    assert status(server, Host="exchange.example.com", **BEARER) == 200
    for query in ("", "token=wrong"):
        with pytest.raises(InvalidStatus, match="401"), listen(server, query):
            pass
    for options in ({"query": "token=s3cret"}, {"additional_headers": BEARER}):
        with listen(server, **options) as stream:
            assert stream.response.status_code == 101


def test_a_page_from_another_origin_can_neither_read_nor_drive(server):
    own = f"http://{HOST}:{server.http_port}"
    for origin in ("http://other.example", "null", f"http://{HOST}:1", f"{own}.other.example"):
        assert status(server, Origin=origin) == 403
        assert server.request("POST", "/orders", terms(), {"Origin": origin})[0] == 403
        with pytest.raises(InvalidStatus, match="403"), listen(server, origin=origin):
            pass
    assert status(server, Sec_Fetch_Site="cross-site") == 403
    assert get(server, "/orders") == []
    assert status(server, Origin=own, Sec_Fetch_Site="same-origin") == 200
    with listen(server, origin=own) as stream:
        assert stream.response.status_code == 101


def test_only_names_that_a_page_cannot_rebind_are_answered(start):
    server = start(http={"hosts": ["*.corp.example"]})
    for host in (
        *("localhost:32768", "192.0.2.7", "[::1]:9880", "exchange:9880", "kit_exchange_1"),
        *("host.docker.internal:1", "fq.default.svc.cluster.local", "FQ.corp.example"),
    ):
        assert status(server, Host=host, Origin=f"http://{host}") == 200, host
    for host in ("other.example:9880", "localhost.other.example", "127.0.0.1.other.example", "a b"):
        assert status(server, Host=host, Origin=f"http://{host}") == 403, host


def test_listening_beyond_loopback_without_a_token_warns():
    def warns(host, token=""):
        with capture_logs() as logs:
            warn_if_exposed(
                load_scenario("blank", {"server": {"host": host}, "http": {"token": token}})
            )
        return bool(logs)

    assert warns("0.0.0.0") and warns("::") and warns("exchange")
    assert not any([warns("127.0.0.1"), warns("::1"), warns("localhost"), warns("0.0.0.0", "t")])


def test_a_token_that_fits_no_header_is_refused_without_being_shown():
    with pytest.raises(UserError, match="printable ASCII") as caught:
        load_scenario("blank", {"http": {"token": "my secret"}})
    assert "secret" not in str(caught.value)


def test_limits_name_their_setting(start):
    server = start(http={"largest_body": 300, "longest_advance": 60})
    too_large = {"detail": "the body is too large; http.largest_body allows 300 bytes"}
    assert server.request("POST", "/orders", terms(client_id="x" * 300)) == (413, too_large)
    chunked = HTTPConnection(HOST, server.http_port)
    chunked.request("POST", "/orders", iter([b" " * 200] * 2), {"Content-Type": "application/json"})
    assert chunked.getresponse().status == 413
    chunked.close()
    too_far = {"detail": "seconds: http.longest_advance allows 60 in one call"}
    assert server.request("POST", "/clock/advance", {"seconds": 60.001}) == (422, too_far)
    assert server.advance(60)["time"] == "2027-01-04T10:01:00-05:00"


def test_openapi_describes_every_answer(server):
    schema = get(server, "/openapi.json")
    named = set(re.findall(r"#/components/schemas/([\w-]+)", str(schema)))
    assert named <= set(schema["components"]["schemas"])
    answers = schema["paths"]["/orders"]["post"]["responses"]
    assert {"200", "401", "409", "422"} <= set(answers)
