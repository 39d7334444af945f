import sys
from pathlib import Path

# `python -m` puts the user's folder first, where an exchange.py or feeds.py would hide ours.
if sys.path[0] == str(Path.cwd()) and Path(__file__).parent.parent != Path.cwd():
    del sys.path[0]

from firmquote.cli import main

main()
