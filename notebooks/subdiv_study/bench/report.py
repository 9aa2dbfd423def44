"""The machine, and readable tables of timings."""

import os
import platform
import time
from importlib import metadata
from pathlib import Path

import pandas as pd
import psutil

PEERS = "cynetdiff", "ioh", "pynetim", "submodlib-py", "apricot-select", "pycft"


def machine() -> dict[str, str]:
    """The hardware and the versions. It fails at once if a peer is missing."""
    try:
        versions = {name: metadata.version(name) for name in ("subdiv", "numba", "numpy", "scipy", *PEERS)}
    except metadata.PackageNotFoundError as error:
        raise ModuleNotFoundError(
            f"The benchmarks need {error.name}: run ./run_all.sh --bench, or pip install -e '.[bench]'"
        ) from None
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return {
        "Processor": f"{next(models, platform.machine())}, {os.cpu_count()} cores",
        "Memory": f"{psutil.virtual_memory().total / 1e9:.0f} GB",
        "System": f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
        "Libraries": ", ".join(f"{name} {version}" for name, version in versions.items()),
        "Load average at the start": f"{psutil.getloadavg()[0]:.2f}",
        "Date": time.strftime("%Y-%m-%d"),
    }


def _rounded(number: float) -> str:
    """Three significant digits, and no exponent."""
    return f"{float(f'{number:.3g}'):,.10g}"


def duration(seconds: float) -> str:
    unit, size = next((u for u in (("s", 1), ("ms", 1e-3)) if seconds >= u[1]), ("μs", 1e-6))
    return f"{_rounded(seconds / size)} {unit}"


def times(ratio: float) -> str:
    return f"{_rounded(ratio)}×"


def readable(races: pd.DataFrame, answer: str) -> pd.DataFrame:
    """The rows of `race` as text, with `answer` as the heading of what was checked."""
    done = races[~races["stopped"]]
    quartiles = done["low"].map(duration) + " to " + done["high"].map(duration)
    columns = {
        "Work": races["work"].mask(races["work"].duplicated(), ""),
        "By": races["contender"],
        answer: done["answer"].map("{:,.2f}".format).str.removesuffix(".00"),
        "Set-up": done["setup"].map(duration),
        "First call": done["first"].map(duration),
        "Median": done["median"].map(duration),
        "Quartiles": quartiles.where(done["samples"] > 1, ""),
        "Samples": done["samples"].map(str),
        "Peak MB": done["peak_mb"].map("{:,.0f}".format),
    }
    return pd.DataFrame(columns).fillna("stopped")


def lead(race: pd.DataFrame) -> tuple[float, str]:
    """How many times as fast subdiv, in the first row, is as the fastest of the others; and that in words."""
    ours, peer = race.iloc[0], race.iloc[1:].sort_values("median").iloc[0]
    ratio = peer["median"] / ours["median"]
    return ratio, f"{'over ' if peer['stopped'] else ''}{times(ratio)} {peer['contender']}"
