"""The numeric columns of any DEAP logbook."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from deap.tools import Logbook

from kneedeap.report.layout import KNEE_COLUMNS

_COUNTERS = ("gen", "nevals", "evals")


def read_columns(logbook: Logbook, fields: str | Sequence[str] | None) -> dict[str, np.ndarray]:
    """Each field as an array with a row per record and a column per value; NaN where a record lacks it.

    Without `fields`: the knee columns if there are any, otherwise all but the counters.
    """
    columns = _columns(logbook)
    for name, chapter in getattr(logbook, "chapters", {}).items():
        # DEAP copies a record's own fields into every chapter.
        own = {field: values for field, values in _columns(chapter).items() if field not in columns}
        columns |= {f"{name}.{field}": values for field, values in own.items() if len(values) == len(logbook)}
    if fields is None:
        fields = [name for name in KNEE_COLUMNS if name in columns and np.isfinite(columns[name]).any()]
        fields = fields or [name for name in columns if name not in _COUNTERS]
    wanted = [fields] if isinstance(fields, str) else list(fields)
    if not wanted:
        raise ValueError("The logbook has no numbers to plot. Record some statistics in it.")
    if missing := [name for name in wanted if name not in columns]:
        raise ValueError(f"The logbook has no numeric field {missing[0]!r}. It has: {', '.join(columns) or 'none'}.")
    return {name: columns[name] for name in wanted}


def _columns(logbook: Logbook) -> dict[str, np.ndarray]:
    names = dict.fromkeys(name for record in logbook for name in record)
    tables = {name: _table([record.get(name) for record in logbook]) for name in names}
    return {name: table for name, table in tables.items() if table is not None}


def _table(values: list[Any]) -> np.ndarray | None:
    present = [row for row, value in enumerate(values) if value is not None]
    try:
        known = np.array([values[row] for row in present], dtype=float).reshape(len(present), -1)
    except (TypeError, ValueError):
        return None
    table = np.full((len(values), known.shape[1]), np.nan)
    table[present] = np.where(np.isfinite(known), known, np.nan)
    return table
