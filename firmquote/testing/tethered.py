"""Runs the command for as long as its parent lives.

    python -P -m firmquote.testing.tethered FOLDER ...

The parent holds the other end of our standard input, which the system closes however the parent
dies. FOLDER is the scratch folder that the parent could then no longer remove.
"""

import os
import shutil
import sys
import threading

from firmquote.__main__ import main


def _end_with_parent(folder: str) -> None:
    while os.read(0, 1024):
        pass
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, args=[sys.argv.pop(1)], daemon=True).start()
    main()
