"""The plans and the search's progress, in 80 columns. Styles appear on a terminal only."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len, chop_cells
from rich.console import Console
from rich.text import Text

from kneedeap.report import story
from kneedeap.report.units import LABELS, clock, count, quantity
from kneedeap.text import printable

if TYPE_CHECKING:
    from kneedeap.mission.plans import Plan
    from kneedeap.planner.result import PlanningResult

__all__ = ["print_plans", "progress"]

_WIDTH = 80
_LABEL_WIDTH = 14
_FLIGHTS_LISTED = 10
_SECONDS_BETWEEN_LINES = 5.0
_SECONDS_BETWEEN_FRAMES = 0.1


def print_plans(result: PlanningResult) -> None:
    """Print the plans side by side, a sentence on each, and what the recommended one gives up."""
    console = Console(highlight=False, soft_wrap=True)
    width = max(40, min(_WIDTH, console.width)) if console.is_terminal else _WIDTH
    heading = f"{result.mission.name}: {count(len(result.plans), 'plan')}"
    if result.prefer:
        heading += f", preferring {story.preferences(result)}"
    sections = [
        [*_wrap(heading, width, style="bold"), *_wrap(story.search_summary(result), width)],
        *_tables(result, width),
        [
            line
            for place, sentence in enumerate(story.sentences(result), 1)
            for line in _wrap("Recommended. " * (place == 1) + sentence, width, lead=f"Plan {place}  ")
        ],
        list(_flights(result.plans[0], width)),
        list(_given_up(result, width)),
    ]
    console.print(Text("\n\n").join(Text("\n").join(lines) for lines in sections if lines))


def _wrap(text: str, width: int, lead: str = "", style: str = "") -> list[Text]:
    """`text` folded to `width` terminal cells, hanging from a bold `lead`."""
    indent = cell_len(lead)
    lines: list[str] = []
    # An option and its value stay on one line, to be copied.
    for word in printable(text).replace("--prefer ", "--prefer\0").split(" "):
        for piece in chop_cells(word.replace("\0", " "), width - indent):
            if lines and cell_len(f"{lines[-1]} {piece}") <= width - indent:
                lines[-1] += f" {piece}"
            else:
                lines.append(piece)
    return [Text.assemble(" " * indent if row else (lead, "bold"), (line, style)) for row, line in enumerate(lines)]


def _tables(result: PlanningResult, width: int) -> Iterator[list[Text]]:
    """As many plans side by side as fit; the rest follow in further tables."""
    unit = printable(result.mission.fuel_unit)
    unit = unit if cell_len(unit) <= 6 else ""
    cells = {name: [quantity(name, plan.objectives[name], unit) for plan in result.plans] for name in LABELS}
    best = {name: min(result.plans, key=lambda plan: plan.objectives[name]).objectives[name] for name in LABELS}
    column = 2 + max(len("Plan 100"), *(cell_len(cell) for row in cells.values() for cell in row))
    across = max(1, (width - _LABEL_WIDTH) // column)
    for start in range(0, len(result.plans), across):
        places = range(start, min(start + across, len(result.plans)))
        lines = [Text(" " * _LABEL_WIDTH + "".join(f"Plan {place + 1}".rjust(column) for place in places), "bold")]
        for name, row in cells.items():
            line = Text(LABELS[name].ljust(_LABEL_WIDTH), "" if name in result.mission.objectives else "dim")
            for place in places:
                wins = len(set(row)) > 1 and row[place] == quantity(name, best[name], unit)
                line.append(" " * (column - cell_len(row[place])))
                line.append(row[place], "bold cyan" if wins else "")
            lines.append(line)
        yield lines


def _flights(plan: Plan, width: int) -> Iterator[Text]:
    yield Text("Plan 1 flies", "bold")
    tasks = sorted(plan.tasks, key=lambda task: task.start_s)
    for flight in plan.flights[:_FLIGHTS_LISTED]:
        work = ", ".join(task.id for task in tasks if flight.vehicle in task.vehicles)
        hours = f"  {clock(flight.track[0].t_s)}-{clock(flight.track[-1].t_s)}  "
        yield from _wrap(f"{flight.vehicle}: {work}", width, lead=hours)
    if len(plan.flights) > _FLIGHTS_LISTED:
        yield Text(f"  and {len(plan.flights) - _FLIGHTS_LISTED} more: see the report.")


def _given_up(result: PlanningResult, width: int) -> Iterator[Text]:
    entries = story.extremes(result)
    if entries:
        yield Text("What plan 1 gives up", "bold")
    for entry in entries:
        values = [quantity(name, entry.plan.objectives[name], result.mission.fuel_unit) for name in entry.objectives]
        verdict = f"It is plan {entry.offered_as}." if entry.offered_as else f"{entry.sentence} Ask with {entry.option}"
        yield from _wrap(f"{story.title_of(entry.objectives)} ({', '.join(values)}). {verdict}", width, lead="  - ")


def _status(record: Mapping[str, Any]) -> str:
    found = record.get("front_size") if record.get("feasible", 1) else None
    return f"generation {record['gen']}, " + (f"{count(found, 'plan')} on the front" if found else "no legal plan yet")


@contextmanager
def progress(generations: int | None, time_limit: float | None = None) -> Iterator[Callable[[Mapping[str, Any]], None]]:
    """Yield a function that takes each generation's logbook record and shows it on standard error.

    A terminal gets a bar towards whichever limit is nearer; anything else gets a plain line now and then.
    """
    started = time.monotonic()
    due = started
    on_terminal = sys.stderr.isatty()
    with _bar() if on_terminal else _lines() as show:

        def update(record: Mapping[str, Any]) -> None:
            nonlocal due
            now = time.monotonic()
            if now >= due:
                due = now + (_SECONDS_BETWEEN_FRAMES if on_terminal else _SECONDS_BETWEEN_LINES)
                elapsed = now - started
                done = max(record["gen"] / generations if generations else 0, elapsed / time_limit if time_limit else 0)
                show(f"{elapsed:.0f} s, {_status(record)}", min(done, 1))

        yield update


@contextmanager
def _lines() -> Iterator[Callable[[str, float], None]]:
    yield lambda status, _done: print(f"Searching: {status}", file=sys.stderr, flush=True)


@contextmanager
def _bar() -> Iterator[Callable[[str, float], None]]:
    from rich.progress import BarColumn, Progress

    columns = "Searching", BarColumn(bar_width=18), "{task.description}"
    console = Console(stderr=True)
    with Progress(*columns, console=console, auto_refresh=False, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1)
        yield lambda status, done: bar.update(task, description=status, completed=done, refresh=True)
