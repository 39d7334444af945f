from pathlib import Path
from tempfile import TemporaryDirectory

from tests.released.surface.everything import extract
from tests.released.surface.items import to_text

with TemporaryDirectory() as folder:
    print(to_text(extract(Path(folder))), end="")
