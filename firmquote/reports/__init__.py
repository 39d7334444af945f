"""Reports on what the market has done."""
