"""Pictures of populations. `plans` returns a Figure. The others draw on `ax`, or a new one, and return it.

Matplotlib is loaded by the first picture, not by importing this module.
"""

from subdiv.planning.plot.charts import frontier, solutions
from subdiv.planning.plot.maps import plans, positions

__all__ = ["frontier", "plans", "positions", "solutions"]
