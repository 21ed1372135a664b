"""Robots to treasures by OR-Tools CP-SAT: cpsat.py FILE SECONDS

The file is JSON: "strengths", "weights", "values", and "in_range", the robots of each treasure.
Prints the assignment, the bound, the seconds of solving and the number of workers.
"""

import json
import math
import os
import sys
from typing import Any

from ortools.sat.python import cp_model


def solve(instance: dict[str, Any], seconds: float) -> dict[str, Any]:
    strengths, weights = instance["strengths"], instance["weights"]
    model = cp_model.CpModel()
    unearthed = [model.new_bool_var("") for _ in weights]
    jobs: list[dict[int, cp_model.IntVar]] = [{} for _ in strengths]
    for treasure, robots in enumerate(instance["in_range"]):
        weight = weights[treasure]
        for robot in robots:
            jobs[robot][treasure] = model.new_bool_var("")
        lifted = sum(min(strengths[at], weight) * jobs[at][treasure] for at in robots)
        model.add(lifted >= weight * unearthed[treasure])
    for choices in jobs:
        model.add_at_most_one(choices.values())
    model.maximize(
        sum(value * dug for value, dug in zip(instance["values"], unearthed))
    )

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    # With fewer than 8 workers it leaves out much of its portfolio, whatever the cores.
    solver.parameters.num_workers = max(8, os.cpu_count() or 1)
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return {
        "assignment": [
            (robot, treasure)
            for robot, choices in enumerate(jobs)
            for treasure, chosen in choices.items()
            if found and solver.boolean_value(chosen)
        ],
        "bound": math.floor(solver.best_objective_bound + 1e-6) if found else None,
        "seconds": solver.wall_time,
        "workers": solver.parameters.num_workers,
    }


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        print(json.dumps(solve(json.load(file), float(sys.argv[2]))))
