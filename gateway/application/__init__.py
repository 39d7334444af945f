"""Messages become commands, and events become messages."""
