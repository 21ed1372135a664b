"""One robot for each job, with the least travel: assignment.py FILE SOLVER RANGE

The file is JSON with the points of the "robots" and the "jobs". SOLVER is scipy, for
linear_sum_assignment, or ortools, for its minimum-cost flow. Prints the pairs, and the seconds of
the solver alone, without finding the distances.
"""

import json
import sys
import time

import numpy as np
from numpy.typing import NDArray
from ortools.graph.python import min_cost_flow
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

Points = NDArray[np.float64]
Answer = tuple[list[tuple[int, int]], float]

# OR-Tools takes whole costs. The range costs so much.
STEPS = 10**7


def by_scipy(robots: Points, jobs: Points, reach: float) -> Answer:
    costs = cdist(robots, jobs)
    beyond = costs > reach
    costs[beyond] = reach * (len(jobs) + 1)
    start = time.perf_counter()
    rows, columns = linear_sum_assignment(costs)
    seconds = time.perf_counter() - start
    return [
        (int(r), int(c)) for r, c in zip(rows, columns) if not beyond[r, c]
    ], seconds


def by_ortools(robots: Points, jobs: Points, reach: float) -> Answer:
    pairs = KDTree(robots).sparse_distance_matrix(
        KDTree(jobs), reach, output_type="ndarray"
    )
    tails, heads = (
        pairs["i"].astype(np.int32),
        (pairs["j"] + len(robots)).astype(np.int32),
    )
    costs = np.rint(pairs["v"] * (STEPS / reach)).astype(np.int64)
    supplies = np.repeat([1, -1], [len(robots), len(jobs)])
    start = time.perf_counter()
    solver = min_cost_flow.SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(
        tails, heads, np.ones_like(costs), costs
    )
    solver.set_nodes_supplies(np.arange(len(supplies), dtype=np.int32), supplies)
    status = solver.solve_max_flow_with_min_cost()
    seconds = time.perf_counter() - start
    if status != solver.OPTIMAL:
        sys.exit(f"OR-Tools could not solve the assignment: {status}")
    return [(int(r), int(j)) for r, j, _ in pairs[solver.flows(arcs) > 0]], seconds


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        points = json.load(file)
    solve = {"scipy": by_scipy, "ortools": by_ortools}[sys.argv[2]]
    found, took = solve(
        np.array(points["robots"]), np.array(points["jobs"]), float(sys.argv[3])
    )
    print(json.dumps({"assignment": found, "seconds": took}))
