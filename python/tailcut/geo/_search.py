"""Shortest times from many sites, each within a limit, with work in step with what they reach.

SciPy's Dijkstra takes time for every node of its graph, reached or not. So the sites are halved again and
again, and each half keeps only the nodes that one search from all its sites reaches. That loses nothing:
every node on a path within the limit is itself within the limit.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ._layers import Floats, Indices

# So few sites are searched one by one. Halving them further would cost more searches than it shortens.
LEAF_SITES = 16
NO_NODE = -1


@dataclass(frozen=True)
class Network:
    """A graph, and the node of each place and site on it, or `NO_NODE`."""

    minutes: Any
    """A symmetric CSR array. A zero that it stores is an edge."""
    places: Indices
    sites: Indices
    site_positions: Floats


@dataclass(frozen=True)
class Trips:
    """Pairs, as indices into the places and the sites."""

    places: Indices
    sites: Indices
    minutes: Floats


@dataclass(frozen=True)
class Part:
    """Some nodes of a network, with the places and the sites on them."""

    minutes: Any
    places: Indices
    place_nodes: Indices
    sites: Indices
    site_nodes: Indices

    def around(self, chosen: Indices, limit: float) -> "Part":
        """The part that some of its sites reach."""
        sources = self.site_nodes[chosen]
        is_reached = np.isfinite(dijkstra(self.minutes, indices=sources, limit=limit, min_only=True))
        nodes, number = np.flatnonzero(is_reached), np.cumsum(is_reached) - 1
        kept = is_reached[self.place_nodes]
        minutes = self.minutes if is_reached.all() else self.minutes[nodes][:, nodes]
        return Part(
            minutes, self.places[kept], number[self.place_nodes[kept]], self.sites[chosen], number[sources]
        )


def trips(network: Network, limit: float) -> Iterator[Trips]:
    """The trips within the limit, site by site."""

    def search(part: Part) -> Iterator[Trips]:
        if len(part.sites) <= LEAF_SITES:
            for site, node in zip(part.sites, part.site_nodes, strict=True):
                minutes = dijkstra(part.minutes, indices=node, limit=limit)[part.place_nodes]
                near = np.flatnonzero(np.isfinite(minutes))
                yield Trips(part.places[near], np.full(len(near), site), minutes[near])
        elif len(part.places):
            positions = network.site_positions[part.sites]
            order = np.argsort(positions[:, np.ptp(positions, axis=0).argmax()], kind="stable")
            for half in np.array_split(order, 2):
                yield from search(part.around(half, limit))

    places, sites = np.flatnonzero(network.places != NO_NODE), np.flatnonzero(network.sites != NO_NODE)
    return search(Part(network.minutes, places, network.places[places], sites, network.sites[sites]))
