"""The command, and starting the process. A subcommand imports the rest only when it runs."""
