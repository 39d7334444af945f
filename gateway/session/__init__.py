"""Logons, sequence numbers and resends. It knows no orders."""
