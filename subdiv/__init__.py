"""Many different good solutions to monotone submodular problems.

The files of this folder are the algorithms and objectives of Neumann, Bossek and Neumann (GECCO 2021).

- Algorithm 1 is `sampling.dgs`, whose lines 1-6 are `construction.grow`.
- Algorithm 2 is `sampling.gdgs`, whose lines 1-9 are `construction.grow`.
- Algorithm 3 is `evolution.divea`.

Our own additions lie in `planning/` and `readers/`. `__init__.pyi` lists the public names and their modules.
Each loads on first use. The modules may change.
"""

import lazy_loader

__version__ = "4.0.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
