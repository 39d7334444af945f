"""`firmquote ctl`."""

import typer

app = typer.Typer()
