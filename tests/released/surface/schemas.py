"""The keys and allowed values of a JSON Schema, at every depth."""

from functools import reduce

from tests.released.surface.items import need


def answered(required):
    """A reader relies on the opposite of what a writer does."""
    return required and "always"


def keys(path, schema, document, presence=need, within=()):
    def inside(path, inner, within=within):
        return keys(path, inner, document, presence, within)

    yield (path,)
    if (reference := schema.get("$ref")) and reference not in within:
        target = reduce(dict.get, reference.split("/")[1:], document)
        yield from inside(path, target, (*within, reference))
    for kind in ("allOf", "anyOf", "oneOf"):
        for branch in schema.get(kind, []):
            yield from inside(path, branch)
    for value in [schema["const"]] if "const" in schema else schema.get("enum", []):
        yield (f"{path} ={value}",)
    for name, inner in schema.get("properties", {}).items():
        yield f"{path} {name}", presence(name in schema.get("required", []))
        yield from inside(f"{path} {name}", inner)
    for inner in [
        schema.get("additionalProperties"),
        *schema.get("patternProperties", {}).values(),
    ]:
        if isinstance(inner, dict):
            yield from inside(f"{path} *", inner)
    for inner in [schema.get("items"), *schema.get("prefixItems", [])]:
        if isinstance(inner, dict):
            yield from inside(f"{path} []", inner)
