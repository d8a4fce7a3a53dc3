"""The size of report.html, and the CPU time that it adds to a run, beside the time of the planning itself.

    python scripts/benchmark_report.py [MISSION ...] [--large]

Each mission gets a fresh process, so the report pays for its imports and templates as it does in `kneedeap plan`.
"""

import argparse
import multiprocessing
import tempfile
import time
from pathlib import Path

MISSIONS = Path(__file__).parents[1] / "missions"
LARGE = "large"


def measure(source: str) -> str:
    from kneedeap.files import write_atomic
    from kneedeap.formats.mission_file import load_mission
    from kneedeap.planner import plan
    from kneedeap.study.generator import generate_mission

    if source == LARGE:
        mission = generate_mission(tasks=130, vehicles=30, stations=8, zones=40, dependencies=30)
    else:
        mission = load_mission(source, lambda _notice: None)
    started = time.process_time()
    # A longer search would not make the large mission's page any dearer.
    result = plan(mission, notify=lambda _notice: None, generations=2 if source == LARGE else None)
    planned = time.process_time()

    from kneedeap.report.page import render_report

    with tempfile.TemporaryDirectory() as folder:
        write_atomic(page := Path(folder, "report.html"), render_report(result))
        added, size = time.process_time() - planned, page.stat().st_size
    share = "" if source == LARGE else f"{added / (planned - started):.0%}"
    return f"| {mission.name} | {size / 1000:,.0f} | {added:.2f} | {share} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("missions", nargs="*", help="mission files; by default the paper's twelve")
    parser.add_argument("--large", action="store_true", help="add a generated mission of 130 tasks and 30 UAVs")
    options = parser.parse_args()
    sources = options.missions or sorted(map(str, MISSIONS.glob("mission_*.json")))
    print("| mission | page, kB | added, CPU s | against the planning |\n|---|---:|---:|---:|")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for row in pool.imap(measure, sources + [LARGE] * options.large):
            print(row, flush=True)


if __name__ == "__main__":
    main()
