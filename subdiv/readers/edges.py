"""What every graph format is parsed into, and the one place where that becomes a NetworkX graph."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, count

import networkx as nx
import numpy as np

from subdiv.readers.source import MAX_NODES
from subdiv.readers.table import PROBABILITY, Table
from subdiv.readers.values import as_labels, keyword, mostly_numeric


class Edges(Table):
    """A table with a row for each edge, and what else the file says about the graph."""

    directed: bool | None = None  # None if the file does not say

    def __post_init__(self) -> None:
        super().__post_init__()
        self.ends = [0, 1]  # the columns of the source and the target
        self.nodes: dict[str, dict] = {}  # those that the file declares, with their attributes
        self.data: list[dict] = []  # each edge's attributes

    def declare(self, size: int, first: int = 1) -> set[str]:
        """Keep this many numbered nodes, even if no edge names them, and return them."""
        self.refuse_above(size, MAX_NODES, "nodes")
        self.nodes = {str(node): {} for node in range(first, first + size)}
        return set(self.nodes)

    def pairs(self) -> Iterator[tuple[str, ...]]:
        return zip(*map(self.column, self.ends), strict=True)

    def check_count(self, declared: int) -> None:
        """Hold the edges to a header, which may count an edge once although it is listed both ways."""
        if (found := len(self.rows)) != declared:
            pairs = set(self.pairs())
            mirrored = not self.directed and all(pair[::-1] in pairs for pair in pairs)
            if not (mirrored and declared in (found / 2, sum(u <= v for u, v in pairs))):
                raise self.error(f"declares {declared} edges, but lists {found}. Is it truncated?")

    def to_graph(self, directed: bool, probability: str | None, parallel: bool | None) -> nx.Graph:
        # Each node gets a number when it is first seen, so that NumPy can do the rest.
        number = defaultdict(count(len(self.nodes)).__next__, zip(self.nodes, count()))
        ends = chain.from_iterable(self.pairs())
        pairs = np.fromiter(map(number.__getitem__, ends), int).reshape(-1, 2)
        if not number:
            raise self.error("the graph has no nodes.")
        if not self.nodes:
            self.check_labels(number)
        elif len(number) > len(self.nodes):
            raise self.row_error("names a node that the file does not declare.", pairs.max(axis=1).argmax())
        labels = np.array(as_labels(number), object)
        one_way = directed and self.directed is not False
        graph = ((nx.Graph, nx.DiGraph), (nx.MultiGraph, nx.MultiDiGraph))[bool(parallel)][one_way]()
        graph.add_nodes_from(sorted(labels) if isinstance(labels[0], int) else labels)
        graph.add_nodes_from(zip(labels, self.nodes.values(), strict=False))
        order = pairs[:, 0].argsort(kind="stable")  # NetworkX is much quicker with one source at a time
        columns = [*labels[pairs[order].T]]
        self.data = self.data or self._attributes()
        stated = self._probabilities(probability)
        if self.data:
            if not parallel:
                keys = (pairs if one_way else np.sort(pairs)) @ [len(number), 1]
                self._merge_repeats(keys, pairs[:, 0], stated, ask=parallel is None)
            columns.append(np.array(self.data)[order])
        graph.add_edges_from(zip(*columns, strict=True))
        return graph.to_directed() if directed and not one_way else graph

    def _attributes(self) -> list[dict]:
        """Each edge's numbers by column name. A blank is a value that it lacks."""
        width = max(map(len, self.rows), default=0)
        data: list[dict] = [{} for _ in self.rows] if width > 2 else []
        for j in range(width):
            name = "".join(self.names[j : j + 1]) if self.names else f"column{j}" if any(data) else "weight"
            if j in self.ends or not name:
                continue
            if {"Directed", "Undirected"} <= {*(cells := self.column(j))}:  # as Gephi writes them
                raise self.error("the graph mixes directed and undirected edges. Make them all directed.")
            if mostly_numeric(cells):
                self.position(name if self.names else 0)  # refuses a name that two columns have
                for values, value in zip(data, self.numbers(j, low=-math.inf, gap=""), strict=True):
                    if value != "":
                        values[name] = value
        return data

    def _probabilities(self, probability: str | None) -> set[str]:
        """Check the attributes that are stated to be probabilities, and return their names."""
        names = set(chain.from_iterable(self.data))
        stated = {
            x
            for x in names
            if (x.lower() == probability.lower() if probability else keyword(x) in PROBABILITY)
        }
        if probability and not stated:
            raise self.error(f"has no column of numbers {probability!r}. Its edges have {sorted(names)}.")
        for name in stated:
            for i, values in enumerate(self.data):
                value = values[probability or name] = values.pop(name, "missing")
                if isinstance(value, str) or not 0 <= value <= 1:
                    raise self.row_error(f"has the probability {value!r}, not a number from 0 to 1.", i)
        return {probability} if probability else stated

    def _merge_repeats(self, keys: np.ndarray, tails: np.ndarray, stated: set[str], ask: bool) -> None:
        """Refuse repeats that could be separate chances, and leave out a column on which repeats differ.

        Listings of one edge have the same key. One from the other end, with equal values, is no repeat.
        """
        order, conflicts = np.lexsort((tails, keys)), set()
        for k in np.flatnonzero(np.diff(keys[order]) == 0):
            earlier, later = sorted(order[k : k + 2])
            here, there = self.data[later], self.data[earlier]
            differing = {name for name in here | there if here.get(name) != there.get(name)}
            chances = stated or any(isinstance(x, float) and 0 < x < 1 for x in here.values())
            if differing & stated or (ask and chances and (differing or tails[earlier] == tails[later])):
                raise self.row_error(
                    "repeats an edge. Pass parallel=True to keep each as a separate chance, "
                    "parallel=False to merge equal ones, or directed=True if the directions differ.",
                    later,
                )
            conflicts |= differing
        for name in conflicts:
            self.warn(f"left out {name!r:.160}, as a repeated edge has two values. parallel=True keeps both.")
            for values in self.data:
                values.pop(name, None)
