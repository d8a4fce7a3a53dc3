"""From a front to the few plans that a person is shown."""

import numpy as np

from kneedeap import shortlist
from kneedeap.knees.scaling import Floats

# Two plans are twins if no objective differs by more than one of these.
_TWIN_SHARE_OF_VALUE, _TWIN_SHARE_OF_RANGE = 0.03, 0.1
_UNNAMED_WEIGHT = 0.1  # among the alternatives, objectives that a preference leaves out still count a little


def choose(front: Floats, bounds: Floats, count: int, preference: list[float] | None = None) -> list[int]:
    """Up to `count` rows that clearly differ: the best knee first, or all in the order of the preference."""
    span = bounds[:, 1] - bounds[:, 0]
    rows, weights, merit = np.arange(len(front)), None, np.zeros(len(front))
    if preference is not None:
        weights = np.maximum(preference, _UNNAMED_WEIGHT * min(weight for weight in preference if weight))
        merit = (front - bounds[:, 0]) / np.where(span > 0, span, 1) @ (np.array(preference) + 1e-6)
    leaders = [int(merit.argmin())] if preference is not None and len(front) else []
    while True:
        picks = rows[shortlist(front[rows], count, weights=weights, bounds=bounds)].tolist()
        picks = list(dict.fromkeys(leaders + picks))[:count]
        for place, pick in enumerate(picks):
            alike = np.maximum(_TWIN_SHARE_OF_VALUE * np.abs(front[pick]), _TWIN_SHARE_OF_RANGE * span)
            twins = np.flatnonzero((np.abs(front - front[pick]) <= alike).all(axis=1))
            if np.isin(picks[place + 1 :], twins).any():
                rows = np.setdiff1d(rows, twins[twins != pick])
                break
        else:
            return sorted(picks, key=lambda row: merit[row])
