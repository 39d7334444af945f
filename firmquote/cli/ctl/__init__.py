"""`firmquote ctl`: each command is one call to the control API."""

import typer

from firmquote.cli.ctl import clock, events, faults, market, members, orders

app = typer.Typer(no_args_is_help=True, help="Read and drive a running server.")
for module in (orders, members, market, clock, faults, events):
    app.add_typer(module.app)
