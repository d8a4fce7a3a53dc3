"""How good each run's answer is, measured against everything that any run found on the same mission."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import moocore
import numpy as np

from kneedeap import shortlist

REFERENCE = 1.1  # in each normalised objective
DIRECTIONS = 32_768
MOST_EXACT_OBJECTIVES = 3
SHORTLIST_SIZE = 5

Key = TypeVar("Key")


@dataclass(frozen=True)
class Quality:
    hypervolume: float = 0.0
    hypervolume_share: float = 0.0
    solutions: int = 0
    hdist: float = 0.0
    hdist_minmax: float = 0.0
    best_five_hypervolume: float = 0.0


class PooledFront:
    """The non-dominated solutions P among `found`, which sets the scale of each objective.

    All of a mission's hypervolumes come from one estimator with the same directions. Equal sets then score the same,
    a subset never scores more than its set, and similar sets share most of their error.
    """

    def __init__(self, found: np.ndarray) -> None:
        self.points = found[moocore.is_nondominated(found)] if len(found) else found
        self.is_exact = found.shape[1] <= MOST_EXACT_OBJECTIVES
        self.largest_error = 0.0  # of the estimate, over the sets small enough to check, as a share of HV(P)
        self._volumes: dict[bytes, float] = {}
        self.volume = 0.0
        if len(found):
            self._low = self.points.min(axis=0)
            size = np.abs(self._low)
            # Where all of P agree, as they may on the number of vehicles, a worse value still needs a scale.
            spans = [self.points.max(axis=0) - self._low, found.max(axis=0) - self._low]
            self._span = np.select([span > 1e-9 * size for span in spans], spans, np.maximum(size, 1.0))
            self.volume = self._estimate(self._normalised(self.points))

    def hypervolume(self, points: np.ndarray) -> float:
        scaled = self._normalised(points)
        if len(scaled) > SHORTLIST_SIZE:
            return self._estimate(scaled)
        key = scaled.tobytes()
        if key not in self._volumes:
            self._volumes[key] = self._estimate(scaled)
            error = abs(self._volumes[key] - self._exact(scaled)) / self.volume
            self.largest_error = max(self.largest_error, error)
        return self._volumes[key]

    def _normalised(self, points: np.ndarray) -> np.ndarray:
        scaled = (points - self._low) / self._span
        return scaled[(scaled < REFERENCE).all(axis=1)]

    def _estimate(self, scaled: np.ndarray) -> float:
        if self.is_exact or not len(scaled):
            return self._exact(scaled)
        return float(moocore.hv_approx(scaled, ref=np.full(scaled.shape[1], REFERENCE), nsamples=DIRECTIONS))

    @staticmethod
    def _exact(scaled: np.ndarray) -> float:
        if scaled.shape[1] == 1 or not len(scaled):
            return float(REFERENCE - scaled.min(initial=REFERENCE))
        return float(moocore.hypervolume(scaled, ref=np.full(scaled.shape[1], REFERENCE)))


def measure(answers: Mapping[Key, np.ndarray], front: PooledFront) -> dict[Key, Quality]:
    """The quality of each answer set of one mission. An empty set scores 0 and has no say in the min-max scale."""
    sets = {key: np.unique(rows, axis=0) for key, rows in answers.items() if len(rows)}
    volumes = np.array([front.hypervolume(rows) for rows in sets.values()])
    sizes = np.array([len(rows) for rows in sets.values()])
    scaled = _min_max(volumes) * _min_max(-sizes)
    qualities = dict.fromkeys(answers, Quality())
    for (key, rows), volume, hdist_minmax in zip(sets.items(), volumes.tolist(), scaled.tolist(), strict=True):
        five = rows if len(rows) <= SHORTLIST_SIZE else rows[np.sort(shortlist(rows, SHORTLIST_SIZE))]
        qualities[key] = Quality(
            hypervolume=volume,
            hypervolume_share=volume / front.volume,
            solutions=len(rows),
            # A run's own answer need not lie on P, so it can outnumber P.
            hdist=max(0.0, 1 - len(rows) / len(front.points)) * volume / front.volume,
            hdist_minmax=hdist_minmax,
            best_five_hypervolume=front.hypervolume(five),
        )
    return qualities


def _min_max(values: np.ndarray) -> np.ndarray:
    """`values` scaled to 0..1; all 1 if they do not differ."""
    if not len(values) or np.ptp(values) <= 1e-12:
        return np.ones(len(values))
    return (values - values.min()) / np.ptp(values)
