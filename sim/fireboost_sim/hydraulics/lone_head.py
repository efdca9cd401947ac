"""The head that needs the most pressure at the supply node to give a certain flow, with nothing else open."""

import heapq
import math
import operator
from collections.abc import Callable

import numpy as np

from fireboost_sim.hydraulics.network import Network

MOST_SOLVED = 12
CLOSE_KPA = 1e-3


def _best_paths(network: Network, costs: list[float], join: Callable[[float, float], float]) -> list[float]:
    """Dijkstra's least cost from the supply to each node. `join` adds a pipe's cost to a path's."""
    neighbours: list[list[tuple[int, float]]] = [[] for _ in network.index]
    for start, end, cost in zip(network.starts.tolist(), network.ends.tolist(), costs, strict=True):
        neighbours[start].append((end, cost))
        neighbours[end].append((start, cost))
    best, waiting = [math.inf] * len(neighbours), [(0.0, network.supply)]
    while waiting:
        so_far, node = heapq.heappop(waiting)
        if so_far < best[node]:
            best[node] = so_far
            for other, cost in neighbours[node]:
                heapq.heappush(waiting, (join(so_far, cost), other))
    return best


def hardest_head(network: Network, flow_lpm: float) -> tuple[float, str]:
    """That pressure, and the head. The water must also clear any high point on the way.

    One path's friction is exact in a tree, and too much where loops share the flow. So the heads are solved
    in the order of that bound, which stands in for any that are left.
    """
    static_kpa = network.static_kpa
    losses_kpa = network.friction.loss_kpa(np.full(len(network.starts), flow_lpm))
    path_kpa = _best_paths(network, losses_kpa.tolist(), operator.add)
    tops_kpa = np.maximum(static_kpa[network.starts], static_kpa[network.ends])
    crest_kpa = _best_paths(network, tops_kpa.tolist(), max)
    bounds = []
    for name, head in network.heads.items():
        node = network.index[name]
        lift_kpa = max(float(static_kpa[node]) + head.pressure_for(flow_lpm), crest_kpa[node])
        bounds.append((lift_kpa + path_kpa[node], lift_kpa, name))
    hardest = (-math.inf, "")
    for count, (bound_kpa, lift_kpa, name) in enumerate(sorted(bounds, reverse=True)):
        if bound_kpa <= hardest[0] + CLOSE_KPA:
            break
        if count == MOST_SOLVED:
            return bound_kpa, name
        node, draws_lpm = network.index[name], np.zeros(len(network.index))
        draws_lpm[node] = flow_lpm
        friction_kpa = -network.solve(0.0, demands_lpm=draws_lpm).pressures_kpa[node] - static_kpa[node]
        hardest = max(hardest, (lift_kpa + float(friction_kpa), name))
    return hardest
