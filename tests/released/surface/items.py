"""A surface maps each item to its traits, and is written one item a line: `item : traits`.

An item is a path of words, in which `=x` is an allowed value, `*` any name and `[]` each element.
A trait is something that a caller may rely on, such as `optional` or `position=2`. The exception
is `required`, which is a demand on the caller and so may go but not come.
"""

REQUIRED = "required"


def need(required):
    return REQUIRED if required else "optional"


def collect(*parts):
    """Each part yields tuples of an item and its traits."""
    surface = {}
    for part in parts:
        for item, *traits in part:
            surface.setdefault(item, set()).update(filter(None, traits))
    return surface


def to_text(surface):
    return "".join(
        f"{item} : {' '.join(sorted(traits))}\n" if traits else f"{item}\n"
        for item, traits in sorted(surface.items())
    )


def from_text(text):
    lines = (line.partition(" : ") for line in text.splitlines())
    return {item: set(traits.split()) for item, _, traits in lines}


def breaks(old, new):
    """Each way in which a program written against `old` could fail on `new`."""
    found = []
    for item, traits in old.items():
        if item not in new:
            found.append(f"{item}: is gone")
        elif lost := traits - new[item] - {REQUIRED}:
            found.append(f"{item}: is no longer {', '.join(sorted(lost))}")
    for item in new.keys() - old.keys():
        # Inside something new, it binds no old program.
        if REQUIRED in new[item] and item.rpartition(" ")[0] in old:
            found.append(f"{item}: is new and required")
    return sorted(found)
