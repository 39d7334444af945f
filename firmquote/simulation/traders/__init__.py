"""Simulated members. They send the same commands as any other, and draw on one seed."""
