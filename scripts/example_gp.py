#!/usr/bin/env python3
"""Genetic programming: find the formula beyond which more nodes buy little accuracy.

The data are x² + x with a small ripple and noise, which a tree can chase for ever.
"""

import operator
import random

import numpy as np
from deap import base, creator, gp

from kneedeap import AdaptiveAngle, KneeFront, eaKneeMuPlusLambda, selKneeNSGA2

X = np.linspace(-1, 1, 60)
Y = X**2 + X + 0.1 * X**5 + np.random.default_rng(0).normal(0, 0.02, len(X))
MOST_NODES = 30

primitives = gp.PrimitiveSet("formula", 1)
primitives.renameArguments(ARG0="x")
for function in (operator.add, operator.sub, operator.mul):
    primitives.addPrimitive(function, 2)
for constant in (0.1, 0.5, 1.0):
    primitives.addTerminal(constant)

creator.create("Fitness", base.Fitness, weights=(-1.0, -1.0))
creator.create("Tree", gp.PrimitiveTree, fitness=creator.Fitness)


def error_and_size(tree: gp.PrimitiveTree) -> tuple[float, int]:
    return float(np.sqrt(np.mean((gp.compile(tree, primitives)(X) - Y) ** 2))), len(tree)


def main() -> None:
    random.seed(1)
    toolbox = base.Toolbox()
    toolbox.register("evaluate", error_and_size)
    toolbox.register("mate", gp.cxOnePoint)
    toolbox.register("branch", gp.genGrow, min_=0, max_=2)
    toolbox.register("mutate", gp.mutUniform, expr=toolbox.branch, pset=primitives)
    for name in ("mate", "mutate"):
        toolbox.decorate(name, gp.staticLimit(len, MOST_NODES))
    # Bounds say what counts as the whole range: here, from no error to that of a constant, and up to the size limit.
    toolbox.register("select", selKneeNSGA2, angle=AdaptiveAngle(), bounds=[(0, Y.std()), (1, MOST_NODES)])

    population = [creator.Tree(gp.genHalfAndHalf(primitives, 1, 3)) for _ in range(80)]
    hall = KneeFront()
    eaKneeMuPlusLambda(population, toolbox, 80, 80, cxpb=0.6, mutpb=0.4, ngen=30, halloffame=hall, verbose=False)

    print("      nodes  error  formula")
    for tree in sorted(hall.archive, key=len):
        print(f"{'knee' if tree is hall[0] else '':4}  {len(tree):5}  {tree.fitness.values[0]:.3f}  {tree}")


if __name__ == "__main__":
    main()
