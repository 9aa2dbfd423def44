"""Many different good solutions to monotone submodular problems.

The files of this folder are the algorithms and objectives of Neumann, Bossek and Neumann (GECCO 2021).

- Algorithm 1 is `sampling.dgs`, whose lines 1-6 are `greedy.grow`.
- Algorithm 2 is `sampling.gdgs`, whose lines 1-9 are `greedy.grow`.
- Algorithm 3 is `divea.divea`.

Our own additions lie in `planning/` and `readers/`, and load on first use. `__init__.pyi` lists the public
names, and where each comes from. The modules may change.
"""

import importlib
import sys
import types
from collections.abc import Callable
from typing import Any

import lazy_loader

# Three public functions are named like a file here, and importing a file binds its name. So these files are
# imported now, and the names are then given to the functions. `greedy` takes rules, so it loads on first use.
from subdiv import greedy
from subdiv.coverage import Coverage
from subdiv.divea import divea  # noqa: F401
from subdiv.entropy import entropy  # noqa: F401
from subdiv.population import Population

del greedy

__version__ = "4.0.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
# lazy_loader guards those names with a module class of its own, which cloudpickle could not send to a worker.
sys.modules[__name__].__class__ = types.ModuleType

# The plots are public as a module, which `import subdiv.plot` finds too.
plot = sys.modules["subdiv.plot"] = types.ModuleType("subdiv.plot", "Pictures of populations.")
_plots = lazy_loader.attach(
    "subdiv.planning", submod_attrs={"plot": ["frontier", "plans", "positions", "solutions"]}
)
vars(plot).update(zip(("__getattr__", "__dir__", "__all__"), _plots, strict=True))


class _FromToolkit:
    """A method that the toolkit adds to a class of the core. Its module loads on first use."""

    def __init__(self, module: str, name: str, wrap: Callable[..., Any] = lambda function: function) -> None:
        self.module, self.name, self.wrap = module, name, wrap

    def __get__(self, instance: Any, owner: type) -> Any:
        function = getattr(importlib.import_module(f"subdiv.planning.{self.module}"), self.name)
        return self.wrap(function).__get__(instance, owner)


for _name in "from_points", "from_distances":
    setattr(Coverage, _name, _FromToolkit("reach", _name, classmethod))
for _name in "contributions", "likeness", "served":
    setattr(Population, _name, _FromToolkit("tables", _name))
