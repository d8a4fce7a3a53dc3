"""Where the points of a chart go. The page and the matplotlib figures share this."""

import numpy as np
from deap.tools import Logbook

KNEE_COLUMNS = {"angle": "Cone angle (°)", "hypervolume": "Hypervolume", "front_size": "Front size", "hdist": "HDist"}


def unit_scale(values: np.ndarray) -> np.ndarray:
    """Each column scaled from 0 at its lowest to 1 at its highest; a constant column is 0."""
    low, high = values.min(axis=0), values.max(axis=0)
    varies = ~np.isclose(low, high, rtol=1e-12, atol=0)
    return np.divide(values - low, high - low, out=np.zeros(values.shape), where=varies)


def anchors(count: int) -> np.ndarray:
    """RadViz anchors on the unit circle, clockwise from the top."""
    turn = 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.sin(turn), np.cos(turn)])


def radviz(scaled: np.ndarray) -> np.ndarray:
    """Each row's mean of the anchors, weighted by its scaled values. A row of zeros sits at the centre."""
    total = scaled.sum(axis=1, keepdims=True)
    return scaled @ anchors(scaled.shape[1]) / np.where(total > 0, total, 1)


def thin(values: np.ndarray, limit: int) -> np.ndarray:
    """The indices of about `limit` evenly spaced rows, with the ends of every column among them."""
    if len(values) <= limit:
        return np.arange(len(values))
    spaced = np.linspace(0, len(values) - 1, limit).round().astype(int)
    return np.unique(np.concatenate([spaced, values.argmin(axis=0), values.argmax(axis=0)]))


def generations(logbook: Logbook) -> list[int]:
    """Each record's `gen`, or its place in a logbook that does not count generations."""
    return [record.get("gen", place) for place, record in enumerate(logbook)]
