"""A run in a process of its own, for tests that kill it. Every call of the model is logged as it starts.

python long_run.py FOLDER select|search WORKERS [LARGEST_FILE]
"""

import os
import sys
import time

import np_search
import rands


def main(folder, kind, workers, largest_file=None):
    def model(system, rng):
        with open(os.path.join(folder, "calls"), "a") as log:
            log.write(f"{os.getpid()}\n")
        time.sleep(0.002)
        return rng.normal(system if kind == "select" else abs(system[0] - 3))

    if largest_file:
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (int(largest_file), int(largest_file)))
    settings = {"goal": "min", "seed": 5, "workers": int(workers), "journal": os.path.join(folder, "run.db")}
    if kind == "select":
        print(rands.select(model, [0, 0.3, 0.6, 2], rands.Rinott(0.33), **settings))
    else:
        print(np_search.search(model, np_search.Grid([(0, 30)]), np_search.Genetic(), budget=500, **settings))


if __name__ == "__main__":
    main(*sys.argv[1:])
