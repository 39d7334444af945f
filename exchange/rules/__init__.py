"""One module for each market rule. A venue's settings say which of them it follows."""
