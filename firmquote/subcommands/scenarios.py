"""`firmquote check` and `firmquote init`."""

import typer

app = typer.Typer()
