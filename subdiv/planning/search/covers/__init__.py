"""Covering every item at the least cost.

Start with `schedule`. `programme` asks HiGHS, and `weighting` is a compiled local search.
"""
