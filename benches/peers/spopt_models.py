"""Solves one of spopt's models with the CBC solver that PuLP ships.

Usage: spopt_models.py FILE K R, where each line is `x,y`. With a count K and a range R of 0 it is
p-median, with K of 0 set covering, and with both maximal covering. Prints the objective as `cost`,
and the seconds to build and solve the model, as JSON.
"""

import json
import sys
import time

import numpy as np
import pulp
from scipy.spatial.distance import cdist
from spopt.locate import LSCP, MCLP, PMedian


def main() -> None:
    points = np.loadtxt(sys.argv[1], delimiter=",")
    count, reach = int(sys.argv[2]), float(sys.argv[3])
    distances, demands = cdist(points, points), np.ones(len(points))
    start = time.perf_counter()
    if not reach:
        model = PMedian.from_cost_matrix(distances, demands, count)
    elif not count:
        model = LSCP.from_cost_matrix(distances, reach)
    else:
        model = MCLP.from_cost_matrix(distances, demands, reach, count)
    model.solve(pulp.PULP_CBC_CMD(msg=False), results=False)
    seconds = time.perf_counter() - start
    print(json.dumps({"cost": model.problem.objective.value(), "seconds": seconds}))


if __name__ == "__main__":
    main()
