"""A stand-in for the planner that is quick, logs its calls, and can be told to misbehave.

It is steered by files in the folder that STUDY_TEST_CONTROLS names: `raise-ALGORITHM-SEED` and `die-...` do that each
time, `die-once-...` the first time, `empty-...` finds no plan, and `hold-...` waits until the file is gone.
"""

import csv
import json
import os
import random
import time
from pathlib import Path

import numpy as np

from kneedeap.study.records import Run

FAKE_TRIAL = "tests.study.helpers:fake_trial"
ROOT = Path(__file__).parents[2]
RESERVOIR = ROOT / "missions" / "reservoir.json"


def make_run(front, best=None, archive=None, seconds=1.0):
    front = np.array(front, dtype=float)
    best, archive = (front if rows is None else np.array(rows, dtype=float) for rows in (best, archive))
    return Run(front, best, archive, 10, 2000, 135.0, "converged", seconds, seconds)


def fake_trial(job):
    controls = Path(os.environ["STUDY_TEST_CONTROLS"])
    tag = f"{job.algorithm}-{job.seed}"
    random.seed(f"{job.subject.fingerprint} {tag}")
    call = {"run": f"{job.subject.name}-{tag}", "pid": os.getpid(), "parent": os.getppid()}
    with open(controls / "calls", "a") as log:
        log.write(json.dumps(call | {"blas": os.environ.get("OPENBLAS_NUM_THREADS")}) + "\n")
    if (controls / f"raise-{tag}").exists():
        raise ArithmeticError("=no good")
    if (controls / f"die-once-{tag}").exists():
        (controls / f"die-once-{tag}").unlink()
        os._exit(9)
    if (controls / f"die-{tag}").exists():
        os._exit(9)
    wait_until(lambda: not (controls / f"hold-{tag}").exists())
    time.sleep(0.01)  # lets another thread of the same process, if there were one, disturb `random`
    size = 0 if (controls / f"empty-{tag}").exists() else 12 if job.algorithm == "nsga2" else 7
    width = len(job.subject.objectives)
    front = np.array([random.random() for _ in range(size * width)]).reshape(size, width)
    front /= front.sum(axis=1, keepdims=True)
    return make_run(front, best=front[:5], seconds=time.process_time())


def calls(controls):
    path = controls / "calls"
    return [json.loads(line) for line in path.read_text().split("\n")[:-1]] if path.exists() else []


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def is_gone(pid):
    import psutil

    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def write_mission(path, **changes):
    document = json.loads(RESERVOIR.read_text()) | {"objectives": ["cost", "makespan", "risk"]} | changes
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(document))
    return path


def read_runs(folder):
    with open(folder / "runs.csv", newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def without_timings(rows):
    return [{key: value for key, value in row.items() if "seconds" not in key} for row in rows]
