"""`firmquote salvage`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

app = typer.Typer()


@app.command()
def salvage(
    folder: Annotated[Path, Argument(metavar="DIR", help="A --data-dir that was refused.")],
    copy: Annotated[Path, Argument(metavar="COPY", help="The new folder to make.")],
) -> None:
    """Copy a damaged data folder up to the damage, and say what is missing."""
    from firmquote.journal import salvage

    print(*salvage.salvage(folder, copy), sep="\n")
    print(f"Serve it with the same scenario and --data-dir {shlex.quote(str(copy))}")
