"""A file for each question that the search answers, with its public call and its driver.

`request` checks the arguments of them all, and `earlier` says what they inherit from earlier plans. `advice`
tells the user if an answer falls short. docs/architecture.md shows how to add a question.
"""
