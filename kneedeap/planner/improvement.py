"""Local search for the toolbox: which genomes to improve, along which trade-off directions, on which threads."""

import random
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kneedeap.knees.archive import merge_front
from kneedeap.mission.model import OBJECTIVES
from kneedeap.planner.genome import Genome, evaluate_flat, flatten, unflatten
from kneedeap.planner.kernels.annealing import anneal
from kneedeap.planner.kernels.layout import MAKESPAN, RISK, VEHICLES
from kneedeap.planner.problem import Problem

WALKS = 16  # in each generation; fixed, so that the result is the same on any number of cores
_TIE_BREAK = 1e-4  # the weight of an objective that a direction does not care about


@dataclass(frozen=True)
class Techniques:
    """The parts of the local search, each of which can be left out to measure what it adds."""

    seeds: bool = True  # build the first plans by insertion instead of drawing them
    restarts: bool = True  # start most walks from the best known plan for their direction
    ruin: bool = True  # ruin and recreate
    deconflict: bool = True  # delay take-offs and change level
    annealing: bool = True  # accept some worse plans


class _Walk(NamedTuple):
    genes: np.ndarray
    weights: np.ndarray
    steps: int
    temperature: float
    penalty: float
    smoothing: float
    rebuild: bool
    seed: int


class LocalSearch:
    """Anneals some of each generation's offspring. It remembers the best plans met, to start walks from."""

    def __init__(self, problem: Problem, techniques: Techniques | None = None) -> None:
        self.problem, self.techniques = problem, techniques or Techniques()
        self.steer()
        self._forget()

    def steer(
        self, preference: list[float] | None = None, threads: int = 1, stopped: Callable[[], object] = lambda: False
    ) -> None:
        """Set the weight of each of the mission's objectives, and what tells the walks not yet begun to stand down."""
        self.preference, self.threads, self.stopped = preference, threads, stopped

    def begin(self, population: list[Genome]) -> list[Genome]:
        """Start a run, by putting constructed plans in the place of some random ones."""
        self._forget()
        drawn = [flatten(self.problem, genome) for genome in population[:WALKS]]
        self._remember([(genes, *evaluate_flat(self.problem, genes)) for genes in drawn])
        # The first plans only give the objectives a scale, which random ones would overstate.
        self._run([self._walk(genes, self.techniques.seeds, steps=0) for genes in drawn[:4]])
        return self._replace(population, [self._walk(genes, self.techniques.seeds) for genes in drawn])

    def __call__(self, offspring: list[Genome]) -> list[Genome]:
        """The offspring, with the first few replaced by the results of walks."""
        if not self._genes:
            return self.begin(offspring)
        walks = []
        for child in offspring[:WALKS]:
            restart = self.techniques.restarts and random.random() < K["restart"]
            walks.append(self._walk(None if restart else flatten(self.problem, child), False))
        return self._replace(offspring, walks)

    def _forget(self) -> None:
        self.evaluations = self._walks_begun = 0
        self._genes: list[np.ndarray] = []
        self._objectives = np.empty((0, len(OBJECTIVES)))
        self._violation = np.inf

    def _remember(self, results: list[tuple[np.ndarray, list[float], float]]) -> None:
        """Keep the non-dominated among the plans that break the rules least."""
        least = min([violation for _, _, violation in results], default=np.inf)
        if least > self._violation or not results:
            return
        if least < self._violation:
            self._genes, self._objectives, self._violation = [], self._objectives[:0], least
        genes, objectives, _ = zip(*(result for result in results if result[2] == least), strict=True)
        columns, newcomers = self.problem.columns, np.array(objectives)
        staying, joining = merge_front(self._objectives[:, columns], newcomers[:, columns])
        self._genes = [self._genes[row] for row in np.flatnonzero(staying)] + [genes[row] for row in joining]
        self._objectives = np.vstack([self._objectives[staying], newcomers[joining]])

    def _direction(self) -> np.ndarray:
        """Weights for the seven objectives that add up to 1: each objective alone in turn, but mostly mixtures."""
        count = len(self.problem.columns)
        self._walks_begun += 1
        turn, alone = divmod(self._walks_begun, K["alone"])
        if self.preference and random.random() < 0.6:
            shares = np.array(self.preference)
            if random.random() < 0.6:
                shares = np.array([random.gammavariate(0.2 + 4 * share, 1) for share in shares])
        elif alone == 0:
            shares = np.eye(count)[turn % count]
        else:
            evenness = random.choice(K["even"])
            shares = np.array([random.gammavariate(evenness, 1) for _ in range(count)])
        direction = np.zeros(len(OBJECTIVES))
        direction[self.problem.columns] = shares / shares.sum()
        return direction + _TIE_BREAK

    def _scales(self) -> np.ndarray:
        """What counts as a large change in each objective."""
        low, high = self._objectives.min(axis=0), self._objectives.max(axis=0)
        floor = np.maximum(0.25 * low, 1e-9)
        floor[RISK], floor[VEHICLES] = 10.0, 1.0
        return np.maximum(high - low, floor)

    def _walk(self, genes: np.ndarray | None, rebuild: bool, steps: int | None = None) -> _Walk:
        tasks = len(self.problem.seats)
        weights = self._direction() / self._scales()
        if genes is None:
            genes = self._genes[int((self._objectives * weights).sum(axis=1).argmin())]
        if steps is None:
            steps = min(K["steps"] * tasks + 100, K["work"] // tasks)
        temperature = K["temp"] / tasks * K["tspread"] ** random.uniform(-1, 1) if self.techniques.annealing else 0.0
        penalty = K["pen"] * K["pspread"] ** random.uniform(-1, 1)
        smoothing = weights[MAKESPAN] * K["smooth"] * random.random() / len(self.problem.mission.vehicles)
        return _Walk(genes.copy(), weights, steps, temperature, penalty, smoothing, rebuild, random.getrandbits(64))

    def _replace(self, genomes: list[Genome], walks: list[_Walk]) -> list[Genome]:
        improved = [unflatten(self.problem, genes) for genes in self._run(walks)]
        return improved + genomes[len(improved) :]

    def _run(self, walks: list[_Walk]) -> list[np.ndarray]:
        if self.threads > 1:
            with ThreadPoolExecutor(min(self.threads, len(walks))) as pool:
                counts = list(pool.map(self._anneal, walks))
        else:
            counts = [self._anneal(walk) for walk in walks]
        self.evaluations += sum(counts)
        self._remember([(walk.genes, *evaluate_flat(self.problem, walk.genes)) for walk in walks])
        return [walk.genes for walk in walks]

    def _anneal(self, walk: _Walk) -> int:
        """Improve `walk.genes` in place, and return the number of whole plans evaluated on the way."""
        if walk.steps and self.stopped():
            return 0
        workspace = self.problem.workspace
        record = workspace.walks[0]
        for name in ("weights", "steps", "temperature", "penalty", "smoothing", "rebuild"):
            record[name] = getattr(walk, name)
        record["state"], record["evaluations"] = np.uint64(walk.seed), 0
        record["ruin"], record["deconflict"] = self.techniques.ruin, self.techniques.deconflict
        anneal(*workspace.tables, workspace.walks, walk.genes)
        return int(record["evaluations"])


K = dict(
    restart=0.6, alone=6, even=(0.4, 1, 3), steps=25, work=100_000, temp=0.2, tspread=3, pen=3, pspread=4, smooth=1.0
)
