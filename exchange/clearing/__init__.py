"""What follows a trade: accounts, exercise, assignment, expiry and dividends."""
