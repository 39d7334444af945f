"""Goes first on a bot's PYTHONPATH, so it must hold nothing that could hide the bot's modules."""
