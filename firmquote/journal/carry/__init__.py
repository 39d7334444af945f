"""Carries over a journal that other rules wrote: what its members were told stands.

Each step is tried under the present rules, and then amended until it agrees with its reports.
"""
