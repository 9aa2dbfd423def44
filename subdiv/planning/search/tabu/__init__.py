"""The tabu search, for any objective. docs/search.md gives it as pseudo-code.

| File        | Holds                                                           |
|-------------|-----------------------------------------------------------------|
| `schedule`  | `TabuSearch`: which sweeps it makes. Start here                 |
| `visit`     | The compiled loop: a short walk from each solution in turn      |
| `moves`     | Finding the best add, drop or swap in a swap table              |
| `plans`     | Whether a set that a walk has met takes a solution's place       |
| `bettering` | Making the swaps that are better for everyone                   |
| `estimates` | A stand-in for the swap table, for an objective that has none   |
| `arrays`    | What the loop works on                                          |
| `setup`     | Making those arrays from a problem                              |
"""
