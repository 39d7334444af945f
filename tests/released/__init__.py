"""What release 84d0b7d promised: its programs keep working, and its data folders keep opening.

`offered.txt`, `examples/` and `folders/` came from that release. Never regenerate or edit them:
when a test here fails, the build is what must change.
"""
