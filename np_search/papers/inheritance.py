"""The saving from inheritance that Kim and Ólafsson report. They do not give their queueing problems."""

import numpy as np

from np_search.methods.partitioning.inheritance import Inheritance
from np_search.papers.runs import Findings, Runs, Trial, gap_and_cost, standard_error
from np_search.problems.queues import stations
from rands.reporting.wording import table

_LEVELS = 0, 1, 2, 5, 10


def savings(runs: Runs) -> Findings:
    found = runs.of([Trial(stations(), Inheritance(inherit), None, gap_and_cost) for inherit in _LEVELS])
    (_, base), (_, base_error) = found[0].mean(axis=0), standard_error(found[0])
    rows = []
    for inherit, measures in zip(_LEVELS, found, strict=True):
        (gap, cost), (gap_error, cost_error) = measures.mean(axis=0), standard_error(measures)
        error = cost / base * np.hypot(cost_error / cost, base_error / base)
        saving = f"{1 - cost / base:.0%} ± {error:.0%}" if inherit else ""
        rows.append([str(inherit), f"{cost:,.0f} ± {cost_error:,.0f}", saving, f"{gap:.3f} ± {gap_error:.3f}"])
    return Findings(
        f"Four M/M/1 stations, searched to the first single point: mean of {runs.count} runs ± standard error.\n\n"
        f"{table(['points inherited', 'replications', 'saving', 'true gap'], rows)}\n\n"
        "The paper reports a saving of 20% to 30%, greatest with one or two points, and no effect on the gap."
    )
