"""Minimum-cost flow by OR-Tools: mincost.py FILE

The file is JSON: "supplies", and "arcs", each with its tail, head, capacity and cost.
Prints the cost, and the time to build the network and solve it.
"""

import json
import sys
import time
from typing import Any

import numpy as np
from ortools.graph.python import min_cost_flow


def measure(network: dict[str, Any]) -> dict[str, float]:
    supplies = np.array(network["supplies"], dtype=np.int64)
    tails, heads, capacities, costs = np.array(network["arcs"], dtype=np.int64).T.copy()
    start = time.perf_counter()
    solver = min_cost_flow.SimpleMinCostFlow()
    solver.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities, costs)
    solver.set_nodes_supplies(np.arange(len(supplies)), supplies)
    status = solver.solve()
    seconds = time.perf_counter() - start
    if status != solver.OPTIMAL:
        sys.exit(f"OR-Tools could not solve the network: {status}")
    return {"cost": solver.optimal_cost(), "seconds": seconds}


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        print(json.dumps(measure(json.load(file))))
