"""A mission as a DEAP toolbox."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from deap import base, tools

from kneedeap import AdaptiveAngle, GoldenSectionAngle, cxPerChromosome, mutPerChromosome, selKneeNSGA2
from kneedeap.knees.cones import DEFAULT_ANGLE, PARETO_ANGLE
from kneedeap.mission.model import Mission
from kneedeap.planner import variation
from kneedeap.planner.genome import CHROMOSOMES, Genome, evaluate, gene_counts, random_genome
from kneedeap.planner.improvement import LocalSearch
from kneedeap.planner.problem import Problem
from kneedeap.planner.settings import Settings
from kneedeap.tools import varCrossThenMutate

MUTATION_RATE = 0.05


def mission_toolbox(
    mission: Mission | Problem, algorithm: str = "adaptive", angle: float | None = None, operators: str | None = None
) -> base.Toolbox:
    """The toolbox that `plan` evolves with. Register your own operator under any of its names.

    `mate` and `mutate` call `mate_NAME` and `mutate_NAME` for each of the CHROMOSOMES. With guided operators,
    `population` and `vary` also pass their results through `local_search`.
    """
    settings = Settings(algorithm, angle=angle, operators=operators)
    problem = mission if isinstance(mission, Problem) else Problem(mission)
    counts = gene_counts(problem)
    toolbox = base.Toolbox()
    toolbox.problem, toolbox.settings = problem, settings
    toolbox.register("individual", random_genome, problem, counts)
    toolbox.register("population", _populate, toolbox)
    toolbox.register("clone", Genome.__deepcopy__)
    toolbox.register("evaluate", evaluate, problem=problem)

    for name in CHROMOSOMES:
        toolbox.register(f"mate_{name}", tools.cxPartialyMatched if name == "order" else variation.cross_two_point)
    toolbox.register("mutate_crews", variation.mutate_crews, problem=problem, indpb=MUTATION_RATE)
    toolbox.register("mutate_order", variation.mutate_by_insertion, indpb=MUTATION_RATE)
    for name, choices in counts.items():
        toolbox.register(f"mutate_{name}", variation.mutate_choices, counts=choices, indpb=MUTATION_RATE)
    for alias, operator in (("mate", cxPerChromosome), ("mutate", mutPerChromosome)):
        toolbox.register(alias, operator, operators=[partial(_call, toolbox, f"{alias}_{n}") for n in CHROMOSOMES])
    toolbox.register("vary", _vary)
    toolbox.local_search = LocalSearch(problem) if settings.guided else None

    if algorithm in ("fixed", "nsga2"):
        toolbox.angle = PARETO_ANGLE if algorithm == "nsga2" else angle or DEFAULT_ANGLE
    else:
        toolbox.register("angle", AdaptiveAngle() if algorithm == "adaptive" else GoldenSectionAngle())
    toolbox.register("select", selKneeNSGA2, angle=toolbox.angle)
    return toolbox


def _call(toolbox: base.Toolbox, alias: str, *chromosomes: list[Any]) -> Any:
    """Looks the operator up at each call, so that one registered later takes its place."""
    return getattr(toolbox, alias)(*chromosomes)


def _populate(toolbox: base.Toolbox, n: int) -> list[Genome]:
    population = [toolbox.individual() for _ in range(n)]
    return toolbox.local_search.begin(population) if toolbox.local_search else population


def _vary(parents: Sequence[Genome], toolbox: base.Toolbox, lambda_: int, cxpb: float, mutpb: float) -> list[Genome]:
    offspring = varCrossThenMutate(parents, toolbox, lambda_, cxpb, mutpb)
    return toolbox.local_search(offspring) if toolbox.local_search else offspring
