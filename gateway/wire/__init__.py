"""FIX's bytes: framing, fields and whether a message is well formed."""
