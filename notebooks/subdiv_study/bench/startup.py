"""From starting Python to the end of a first small `diversify`, with and without cached machine code."""

import subprocess
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

import subdiv
from subdiv_study.bench.process import PYTHON, environment
from subdiv_study.bench.race import quartiles

SCRIPT = """\
import subdiv
f = subdiv.Coverage.from_graph(subdiv.load_graph("frb30-15-1"))
subdiv.diversify(f, budget=10, mu=5, rng=0)
"""


def _seconds(cache: str, folder: Path | None) -> float:
    begun = time.perf_counter()
    subprocess.run([*PYTHON, SCRIPT], env=environment(folder) | {"NUMBA_CACHE_DIR": cache}, check=True)
    return time.perf_counter() - begun


def measure(repeats: int, versions: dict[str, Path | None]) -> pd.DataFrame:
    """Wall-clock times. The versions take turns to start once with an empty cache, and thrice with that."""
    times = defaultdict[tuple[str, str], list[float]](list)
    for version, folder in [*versions.items()] * repeats:
        with tempfile.TemporaryDirectory() as cache:
            for kind in "cold", "warm", "warm", "warm":
                times[kind, version].append(_seconds(cache, folder))
    return pd.DataFrame(
        {"cache": kind, **quartiles(samples), "version": version}
        for (kind, version), samples in times.items()
    )


def fill_cache() -> None:
    """Compile all that the other benchmarks use, so that none of their first calls has to."""
    graph = subdiv.load_graph("frb30-15-1")
    for f in subdiv.Coverage.from_graph(graph), subdiv.OneMax(5000):  # Dense sets and sparse ones.
        subdiv.divea(subdiv.dgs(f, budget=10, margin=2, mu=2, rng=0), iterations=1, rng=0)
        subdiv.diversify(f, budget=10, mu=2, evaluations=1000, rng=0)
    subdiv.diversify(subdiv.Influence(graph), budget=10, mu=2, evaluations=1000, rng=0)
    subdiv.diversify(subdiv.FacilityLocation(np.eye(3)), budget=1, mu=2, evaluations=10, rng=0)
