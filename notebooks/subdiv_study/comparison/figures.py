"""The figures of notebook 10. They draw whichever methods their rows hold, and the first is ours."""

from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from subdiv_study import statistics, style

_COLOURS = style.GREEN, style.BLUE, style.SKY, style.PURPLE, style.GREY, style.RED, style.ORANGE
_BOUND: dict[str, Any] = {"color": style.COLOURS["bound"], "linestyle": "--", "linewidth": 1}


def _bars(axes: Axes, rows: pd.DataFrame, methods: list[str], measure: str, title: str) -> None:
    """The cells are fixed, so the interval is over runs, each averaged over the cells."""
    rows, share = rows.dropna(subset=measure), measure == "share_meeting"
    by_run = rows.groupby(["method", "run"])[measure].mean()
    for y, (method, colour) in enumerate(zip(methods, cycle(_COLOURS))):
        if method not in by_run:
            axes.text(0, y, " does not apply", va="center", color=style.GREY, fontsize=8)
            continue
        mean, low, high = np.clip(statistics.mean_interval(by_run[method]), 0, 1 if share else None)
        axes.barh(y, mean, 0.7, color=colour, xerr=[[mean - low], [high - mean]], capsize=2)
        text = format(mean, ".1%" if share else ".1f")
        axes.text(np.fmax(mean, high), y, f"  {text}", va="center", fontweight="normal" if y else "bold")
    sizes = sorted(set(rows["mu"]))
    covered = "μ = " + ", ".join(map(str, sizes))
    counts = f"{rows['instance'].nunique()} cells × {rows['run'].nunique()} runs"
    axes.set(title=f"{title}\n{covered}\n{counts}", xlabel="Mean entropy (bits)")
    axes.set_xlim(0, 1.3 * axes.dataLim.x1 or 1)
    if share:
        axes.set(xlabel="Share, on new cascades", xticks=[0, 0.5, 1], xticklabels=["0%", "50%", "100%"])
    axes.title.set_fontsize(9)
    axes.tick_params(axis="y", length=0)
    axes.grid(False)


def headline(rows: pd.DataFrame) -> Figure:
    figure, grid = plt.subplots(1, 4, figsize=(10.5, 3.5), sharey=True)
    methods = list(rows["method"].unique())
    panels = [
        (4, "entropy", "Table 4:\ncoverage, cost limit"),
        (2, "entropy", "Table 2:\ncoverage, size limit"),
        (3, "entropy", "Table 3:\ninfluence, cost limit"),
        (3, "share_meeting", "Table 3: solutions that\nreally meet the threshold"),
    ]
    for axes, (table, measure, title) in zip(grid, panels, strict=True):
        _bars(axes, rows[rows["table"] == table], methods, measure, title)
    grid[0].set(yticks=range(len(methods)), ylim=(len(methods) - 0.5, -0.5))
    grid[0].set_yticklabels(map(style.literal, methods))[0].set_fontweight("bold")
    figure.suptitle("Diversity at the same threshold (means with 95% intervals)", fontweight="bold")
    return figure


def against_best(shares: pd.DataFrame) -> Figure:
    """`shares` has a column for each method, and is indexed by group and instance."""
    groups = shares.groupby(level=0, sort=False)
    figure, grid = plt.subplots(
        len(groups), figsize=(8, 5), sharex=True, squeeze=False, height_ratios=list(groups.size())
    )
    for axes, (group, part) in zip(grid[:, 0], groups, strict=True):
        for method, colour, marker in zip(part, cycle(_COLOURS), cycle("osD^vP")):
            names = part.index.get_level_values(1)
            look = {"color": colour, "markersize": 7, "fillstyle": "full" if marker == "o" else "none"}
            axes.plot(part[method], names, marker, label=style.literal(method), **look)
        axes.axvline(1, **_BOUND)
        axes.set(ylim=(len(part) - 0.5, -0.5))
        axes.set_title(group.capitalize(), loc="left")
    axes.set(xlabel="Mean entropy, as a share of the best of any run")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4, handletextpad=0)
    return figure


def frontier(rows: pd.DataFrame) -> Figure:
    groups = rows.assign(trimmed=rows["entropy"] - rows["spare"]).groupby("instance", sort=False)
    figure, panels = plt.subplots(1, len(groups), figsize=(8.4, 3.6), squeeze=False)
    for axes, (name, group) in zip(panels[0], groups, strict=True):
        means = group.groupby("quality")[["entropy", "trimmed", "bound"]].mean()
        axes.plot(means["entropy"], "o-", color=style.GREEN, label="diversify")
        axes.plot(means["trimmed"], ":", color=style.GREEN, label="with spare elements removed")
        axes.plot(means["bound"], label="upper bound", **_BOUND)
        axes.set(title=name, xlabel="Threshold, as a share of greedy's value", ylabel="Entropy (bits)")
        axes.set_ylim(0, 1.08 * means["bound"].max())
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.locator_params(axis="x", steps=[1, 5, 10])
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure
