"""With an iteration budget, it does not matter where a study runs or what interrupts it."""

import os
import signal
import socket
import subprocess
import sys

import pandas as pd
import psutil
import pytest
from distributed import LocalCluster

import uasdelivery as uas
from uasdelivery.studies import runs, workers


def study(**options):
    day = uas.load_scenario("annapolis")
    day, vary = day.replace(orders=day.orders[:40]), {"payload_lb": [8, 12]}
    found = uas.study(day, days=6, vary=vary, iterations=500, **options)
    return pd.concat([found.results, found.confirmation, found.service_levels])


def at_run(number, act):
    return lambda done, _: act() if done == number else None


def interrupt():
    raise KeyboardInterrupt


@pytest.fixture(scope="module")
def serial():
    results = study(processes=1)
    assert results["distance_mi"].nunique() == 12
    return results


def local_cluster(n_workers):
    return LocalCluster(
        n_workers=n_workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def test_local_processes_even_if_one_is_killed(serial):
    def kill():
        children = psutil.Process().children()
        next(child for child in children if "LokyProcess" in " ".join(child.cmdline())).kill()

    assert study(processes=2, progress=at_run(3, kill)).equals(serial)


def test_a_dask_cluster_even_if_a_worker_is_killed(serial):
    with local_cluster(2) as cluster:
        victim = cluster.workers[0].pid
        kill = at_run(3, lambda: os.kill(victim, signal.SIGKILL))
        assert study(scheduler=cluster.scheduler_address, progress=kill).equals(serial)
        assert not psutil.pid_exists(victim)


def test_a_stopped_study_resumes_even_after_a_torn_write(serial, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        study(processes=2, out=tmp_path, progress=at_run(5, interrupt))
    assert len(pd.read_csv(tmp_path / "results.csv")) == 5
    journal = tmp_path / "runs.jsonl"
    journal.write_bytes(journal.read_bytes()[:-20])
    done = []
    assert study(processes=1, out=tmp_path, progress=lambda n, _: done.append(n)).equals(serial)
    assert done[0] == 4


@pytest.mark.skipif(os.name != "posix", reason="Needs POSIX signals.")
def test_a_script_with_no_main_guard_leaves_no_process_when_it_is_killed(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import os, uasdelivery as uas\n"
        "uas.study(uas.load_scenario('annapolis'), method='parallel', processes=2,\n"
        "          progress=lambda done, _: done == 5 and os.kill(os.getpid(), 9))\n"
    )
    # The pipes stay open for as long as any worker lives.
    ended = subprocess.run([sys.executable, script], capture_output=True, timeout=120, check=False)
    assert (ended.returncode, b"Traceback" in ended.stderr) == (-9, False)


@pytest.mark.parametrize("processes", [1, 2])  # With two, it is the run that compiles the search.
def test_a_run_that_ctrl_c_cuts_short_is_not_kept(monkeypatch, cli, tmp_path, processes):
    def solve(day, options, cushion):
        return uas.solve(
            day, **dict(options), progress=lambda _: signal.raise_signal(signal.SIGINT)
        )

    monkeypatch.setattr(runs, "solve_by", solve)
    result = cli("study", "annapolis", "--days", 2, "--processes", processes, "--out", tmp_path)
    assert (result.exit_code, list(tmp_path.iterdir())) == (130, [])


def test_a_missing_scheduler_or_an_empty_cluster_is_a_failed_service(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_S", 0.5)
    monkeypatch.setattr(workers, "NO_WORKERS_S", 0)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(uas.ServiceError, match="No Dask scheduler answers"):
            study(scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    monkeypatch.setattr(workers, "CONNECT_S", 15)
    with local_cluster(0) as cluster, pytest.raises(uas.ServiceError, match="no workers"):
        study(scheduler=cluster.scheduler_address)
