"""The routes of an OpenAPI document, with their parameters and JSON keys."""

from tests.released.surface.items import need
from tests.released.surface.schemas import answered, keys

JSON = "application/json"


def items(document):
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            yield from _route(f"http {method.upper()} {path}", operation, document)


def _route(route, operation, document):
    yield (route,)
    for parameter in operation.get("parameters", []):
        item = f"{route} {parameter['in']}:{parameter['name']}"
        yield item, need(parameter.get("required"))
        yield from keys(item, parameter["schema"], document)
    if body := operation.get("requestBody"):
        yield f"{route} body", need(body.get("required"))
        yield from keys(f"{route} body", body["content"][JSON]["schema"], document)
    for status, response in operation["responses"].items():
        # All routes share the shape of an error.
        item = f"{route} {status}" if status.startswith("2") else "http error"
        for media, content in response.get("content", {}).items():
            yield item, media
            yield from keys(item, content.get("schema", {}), document, answered)
