"""Each module has its subcommands in `app`, and imports the rest only when one runs."""
