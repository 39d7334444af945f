"""Reads a user's own series from a CSV file, as a spreadsheet saves it."""

from firmquote.scenario.series_csv.series import read_series

__all__ = ["read_series"]
