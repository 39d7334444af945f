"""The OPRA feed: consolidated BBO, binary encoding, lines and publishers."""
