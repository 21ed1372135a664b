"""Solves p-median with FasterPAM, from the package kmedoids.

Usage: fasterpam.py FILE K, where each line is `x,y`. Prints the cost and the seconds, which include
the distance matrix, as JSON. Both are the medians of three seeds.
"""

import json
import statistics
import sys
import time

import kmedoids
import numpy as np
from scipy.spatial.distance import cdist


def main() -> None:
    points, count = np.loadtxt(sys.argv[1], delimiter=","), int(sys.argv[2])
    costs, times = [], []
    for seed in range(3):
        start = time.perf_counter()
        costs.append(
            kmedoids.fasterpam(cdist(points, points), count, random_state=seed).loss
        )
        times.append(time.perf_counter() - start)
    print(
        json.dumps(
            {"cost": statistics.median(costs), "seconds": statistics.median(times)}
        )
    )


if __name__ == "__main__":
    main()
