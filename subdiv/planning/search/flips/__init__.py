"""Annealing by single flips with a price on each item: for `Targets`, and for large covers.

Start with `schedule`. `anneal` is the compiled loop, and `rows` states a problem in its terms.
"""
