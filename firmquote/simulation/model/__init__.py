"""What stocks and series are worth, as a function of the seed and the time."""
