"""Multi-leg orders: one book for each strategy and venue, beside the books of its legs."""
