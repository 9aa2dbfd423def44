"""Our search, which answers the `questions`. docs/search.md describes it.

With the other solutions fixed, diversity is a plain sum over one solution's elements of their *marginal
diversity*: much for a rare element, and little or less than nothing for a common one. So the search visits
one solution at a time, and looks for the good set with the greatest sum.

| File                             | Holds                                                 |
|----------------------------------|-------------------------------------------------------|
| `job`                            | What lasts through a call, such as its wish and values |
| `solver`                         | From a threshold to a population, within one budget   |
| `sampled`, `noisy`, `validation` | The same two for influence, whose values are estimates |
| `greedy`, `settled`              | The first solution, and what there is no choice about |
| `protocol`, `engines`            | What an engine can do, and which suits a problem      |
| `tabu`, `flips`, `listing`       | The three engines                                     |
| `covers`                         | What flips add for the cheapest cover                 |
| `effort`                         | How long they may go on                               |
"""
