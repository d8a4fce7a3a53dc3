"""A real scheduler and real workers, on loopback."""

import logging
import os
import socket
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from kneedeap.errors import InputError
from kneedeap.formats.mission_file import load_mission
from kneedeap.study import run_study
from tests.study.helpers import ROOT, calls, is_gone, wait_until, without_timings

distributed = pytest.importorskip("distributed")


@pytest.fixture
def scheduler():
    with distributed.LocalCluster(
        n_workers=0, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"}, silence_logs=logging.CRITICAL,
    ) as cluster:  # fmt: skip
        yield cluster


@pytest.fixture
def start_worker(scheduler, controls, tmp_path):
    with ExitStack() as stack:

        def start(threads):
            options = ["--nthreads", str(threads), "--host", "127.0.0.1", "--no-nanny", "--no-dashboard"]
            options += ["--dashboard-address", "127.0.0.1:0", "--local-directory", str(tmp_path / "dask")]
            worker = subprocess.Popen(
                [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address, *options],
                env=os.environ | {"PYTHONPATH": str(ROOT)},
                cwd=controls,
                stderr=subprocess.DEVNULL,
            )
            stack.enter_context(worker)
            stack.callback(worker.kill)
            return worker

        yield start


def test_a_cluster_that_loses_a_worker_gives_the_same_results(scheduler, start_worker, controls, lake, out, tmp_path):
    mission = load_mission(lake).model_copy(update={"name": "lake"})
    lake.unlink()  # the workers must need no file
    workers = {worker.pid: worker for worker in (start_worker(threads=2), start_worker(threads=1))}
    (controls / "hold-golden-2").touch()
    (controls / "raise-nsga2-3").touch()
    local = tmp_path / "local"
    wait_until(lambda: len(scheduler.scheduler.workers) == 2)

    with ThreadPoolExecutor(1) as background:
        study = background.submit(run_study, mission, 4, out, scheduler=scheduler.scheduler_address)
        try:
            (held,) = wait_until(lambda: [call for call in calls(controls) if call["run"] == "lake-golden-2"])
            wait_until(lambda: {call["parent"] for call in calls(controls)} == set(workers))
            workers[held["parent"]].kill()
            wait_until(lambda: is_gone(held["pid"]))
        finally:
            (controls / "hold-golden-2").unlink()
        result = study.result(timeout=120)

    assert Counter(call["run"] for call in calls(controls))["lake-golden-2"] == 2
    wait_until(lambda: all(is_gone(call["pid"]) for call in calls(controls)), seconds=30)
    assert (len(result.runs), result.failed) == (28, 1)
    assert without_timings(result.runs) == without_timings(run_study(mission, 4, local, workers=1).runs)


def test_a_study_waits_for_workers_and_reports_a_lost_scheduler(scheduler, controls, lake, out, capsys, monkeypatch):
    monkeypatch.setattr("kneedeap.study.cluster.CONNECT_TIMEOUT_S", 2)
    address = scheduler.scheduler_address
    with ThreadPoolExecutor(1) as background:
        study = background.submit(run_study, lake, 1, out, scheduler=address)
        try:
            wait_until(lambda: scheduler.scheduler.tasks or study.done())
        finally:
            scheduler.close()
        with pytest.raises(InputError, match="the connection was lost"):
            study.result(timeout=120)
    assert "The cluster has no workers" in capsys.readouterr().err


def test_a_port_where_no_scheduler_answers_is_reported(cli, controls, lake, out, monkeypatch):
    monkeypatch.setattr("kneedeap.study.cluster.CONNECT_TIMEOUT_S", 0.5)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        for step in (lambda: None, port.listen):  # first it refuses, then it accepts and stays silent
            step()
            outcome = cli("study", lake, "--runs", 1, "--out", out, "--scheduler", address)
            assert outcome.code == 2
            assert f"no Dask scheduler answers at '{address}'" in outcome.err


def test_a_missing_extra_is_named(scheduler, controls, lake, out, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"kneedeap\[cluster\]"):
        patch.setitem(sys.modules, "distributed", None)
        run_study(lake, 1, out, scheduler=scheduler.scheduler_address)
