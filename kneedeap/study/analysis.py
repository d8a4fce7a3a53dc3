"""From a study's saved runs to its spreadsheets, tables and figure."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from kneedeap.errors import InputError
from kneedeap.files import write_atomic
from kneedeap.planner.settings import cores
from kneedeap.study.figure import render_figure
from kneedeap.study.scores import COLUMNS, FAILED, score_mission
from kneedeap.study.significance import PairTest
from kneedeap.study.store import FIGURE, RUNS_CSV, TABLES, TESTS_CSV, Store
from kneedeap.study.tables import render_summary, render_tables
from kneedeap.text import printable, spreadsheet_text

_TEST_COLUMNS = ["mission", "measure", *(each.name for each in fields(PairTest))]


@dataclass(frozen=True)
class StudyResult:
    """`runs` and `tests` are the rows of runs.csv and tests.csv; `pandas.DataFrame` takes them as they are."""

    folder: Path
    runs: list[dict[str, Any]] = field(repr=False)
    tests: list[dict[str, Any]] = field(repr=False)
    summary: str = field(repr=False)

    @property
    def failed(self) -> int:
        """The number of runs that failed."""
        return sum(row["status"] == FAILED for row in self.runs)


def analyse_study(folder: str | os.PathLike[str]) -> StudyResult:
    """Write the tables and the figure from whatever runs `folder` holds, even while its study is still at work.

    It runs nothing and needs no mission file.
    """
    return analyse(Store.open(Path(folder)), cores())


def analyse(store: Store, threads: int) -> StudyResult:
    pool = ThreadPoolExecutor(threads)  # moocore and NumPy work outside the interpreter's lock
    try:
        scored = pool.map(lambda subject: score_mission(subject, store.outcomes(subject)), store.subjects)
        missions = [mission for mission in scored if mission.rows]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    if not missions:
        raise InputError(f"{store.folder}: holds no finished run yet. Give the study's command again.")
    runs = [row for mission in missions for row in mission.rows]
    tests = [
        {"mission": mission.subject.name, "measure": measure, **asdict(test)}
        for mission in missions
        for measure, comparison in mission.comparisons.items()
        for test in comparison.tests
    ]
    write_atomic(store.folder / RUNS_CSV, _spreadsheet(COLUMNS, runs))
    write_atomic(store.folder / TESTS_CSV, _spreadsheet(_TEST_COLUMNS, tests))
    write_atomic(store.folder / TABLES, render_tables(missions, store.conditions))
    write_atomic(store.folder / FIGURE, render_figure(missions))
    written = f"Wrote {RUNS_CSV}, {TESTS_CSV}, {TABLES} and {FIGURE} to {store.folder}"
    return StudyResult(store.folder, runs, tests, f"{render_summary(missions)}\n{written}")


def _spreadsheet(columns: Sequence[str], rows: Iterable[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row[column]) for column in columns] for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return spreadsheet_text(printable(value))
    return f"{value:.10g}" if isinstance(value, float) else value
