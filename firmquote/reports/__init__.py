"""Turns the figures that `simulation.gather` counts into tables."""
