"""How much sooner a study ends with two workers than with one, as local processes and on a Dask cluster.

Times are of the whole command: start-up, runs, tables and figure. Run it on a quiet machine.
"""

import argparse
import csv
import logging
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MISSIONS = Path(__file__).parents[1] / "missions"

Rows = list[dict[str, str]]


def timed_study(arguments: list[str]) -> tuple[float, Rows]:
    """The command's wall time, and its runs.csv without the timings."""
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        command = [sys.executable, "-m", "kneedeap", "study", *arguments, "--out", out]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
        with open(Path(out) / "runs.csv", newline="", encoding="utf-8") as stream:
            rows = [{key: cell for key, cell in row.items() if "seconds" not in key} for row in csv.DictReader(stream)]
    return seconds, rows


def local(arguments: list[str], workers: int) -> tuple[float, Rows]:
    return timed_study([*arguments, "--workers", str(workers)])


def dask(arguments: list[str], workers: int) -> tuple[float, Rows]:
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.ERROR,
    ) as cluster:
        return timed_study([*arguments, "--scheduler", cluster.scheduler_address])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("missions", nargs="*", default=[str(MISSIONS / "mission_04.json")])
    parser.add_argument("--runs", type=int, default=12)
    parser.add_argument("--generations", type=int, default=300)
    parser.add_argument("--only", choices=["local", "dask"])
    options = parser.parse_args()
    arguments = [*options.missions, "--runs", str(options.runs), "--generations", str(options.generations)]
    local([options.missions[0], "--runs", "1", "--generations", "2"], 1)  # fills the cache of compiled code

    print("| workers are | runs | one worker | two workers | speed-up | same results |\n|---|--:|--:|--:|--:|---|")
    expected = None
    for backend in (local, dask):
        if options.only in (None, backend.__name__):
            (one, first), (two, second) = backend(arguments, 1), backend(arguments, 2)
            expected = expected or first
            same = "yes" if first == second == expected else "NO"
            print(
                f"| {backend.__name__} | {len(first)} | {one:.1f} s | {two:.1f} s | {one / two:.2f}× | {same} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
