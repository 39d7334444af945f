"""`firmquote replay`."""

import typer

app = typer.Typer()
