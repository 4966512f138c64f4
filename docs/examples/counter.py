"""A stand-in for a simulator in any language: it takes its settings and a seed as arguments, and prints a result.

python docs/examples/counter.py --servers 3 --rate 1.5 --seed 7
"""

import argparse
import heapq
import random


def hourly_cost(servers: int, rate: float, seed: int, customers: int = 2000) -> float:
    """Three customers arrive an hour. An hour in the system costs 1, and an hour of a server (1 + rate)/2."""
    chance, free_at, now, hours = random.Random(seed), [0.0] * servers, 0.0, 0.0
    for _ in range(customers):
        now += chance.expovariate(3)
        leaves = max(now, free_at[0]) + chance.expovariate(rate)
        heapq.heapreplace(free_at, leaves)
        hours += leaves - now
    return 3 * hours / customers + servers * (1 + rate) / 2


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    for name, kind in ("servers", int), ("rate", float), ("seed", int):
        parser.add_argument(f"--{name}", type=kind, required=True)
    print("Cost an hour:", hourly_cost(**vars(parser.parse_args())))
