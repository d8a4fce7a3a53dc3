#!/usr/bin/env python3
"""Spread slow evaluations over a Dask cluster. usage: example_dask.py [SCHEDULER_ADDRESS]

Without an address, it starts two workers on this machine. Needs the `cluster` extra.
"""

import random
import sys
from collections.abc import Callable, Iterable
from typing import Any

import dask
from deap import base, creator, tools

from kneedeap import AdaptiveAngle, KneeFront, eaKneeMuPlusLambda, selKneeNSGA2
from kneedeap.benchmarks import DEB2DK

creator.create("Fitness", base.Fitness, weights=(-1.0, -1.0))
creator.create("Individual", list, fitness=creator.Fitness)


def cluster_map(client: Any, function: Callable[..., Any], individuals: Iterable[Any]) -> list[Any]:
    """`client.map` returns futures, and DEAP wants results. Plain lists spare the workers `creator`'s classes."""
    state = random.getstate()
    results = client.gather(client.map(function, [list(individual) for individual in individuals], pure=False))
    random.setstate(state)  # Dask draws from `random` too, which would make a seeded run unrepeatable
    return results


def best_knee(client: Any) -> tuple[float, ...]:
    toolbox = base.Toolbox()
    toolbox.register("evaluate", DEB2DK(K=1))  # stands for a slow simulation
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, eta=15, low=0, up=1)
    toolbox.register("mutate", tools.mutPolynomialBounded, eta=20, low=0, up=1, indpb=0.3)
    toolbox.register("select", selKneeNSGA2, angle=AdaptiveAngle())
    if client is not None:
        toolbox.register("map", cluster_map, client)

    random.seed(1)
    population = [creator.Individual(random.random() for _ in range(2)) for _ in range(20)]
    hall = KneeFront()
    eaKneeMuPlusLambda(population, toolbox, 20, 20, cxpb=0.6, mutpb=0.4, ngen=8, halloffame=hall, verbose=False)
    return hall[0].fitness.values


def main() -> None:
    # Dask otherwise draws from `random` in a background thread, to size each message. It reads this on import.
    dask.config.set({"distributed.comm.offload": False})
    from distributed import Client

    local = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(sys.argv[1]) if len(sys.argv) > 1 else Client(**local) as client:
        print("On the cluster: ", best_knee(client))
    print("In this process:", best_knee(None))


if __name__ == "__main__":
    main()
