"""Lists what the installed build offers to programs. `items.py` has the format.

`offered.txt` is what `python -m tests.released.surface` printed with release 84d0b7d installed.
"""
