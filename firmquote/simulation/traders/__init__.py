"""Simulated members. They send the same commands as any other.

Their quotes are a function of the moment's value alone, and are sent only where someone looks. So
looking must draw on no generator, and leave behind nothing that a later quote depends on.
"""
