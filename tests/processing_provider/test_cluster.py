"""One thread, two threads and a real Dask cluster on loopback give the same results."""

import logging
import os
import signal
import socket
import threading
import time
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
from dask import config
from distributed import Client, LocalCluster
from qgis.core import QgsProcessingException, QgsSettings

import krigwell
from krigwell.core import cluster as cluster_module
from krigwell.core.cli import main
from krigwell.core.cluster import open_workers
from krigwell.core.errors import Cancelled, ClusterError, InputError
from krigwell.core.execution import Job
from krigwell.processing_provider import settings
from support.cluster_tasks import Counted, blas_threads, refuse, slow_result, slow_square
from support.every_tool import IDS, Inputs, destinations, good_wells
from support.qgis_tools import SAMPLES, Feedback, read_map, run, start_qgis, table

LARGE = {
    "ordinarykriging": {"CELL_SIZE": 2, "MAX_NEIGHBORS": 12},
    "gaussiansimulation": {"CELL_SIZE": 8, "REALIZATIONS": 600},
    "hipuncertainty": {"CELL_SIZE": 10, "REALIZATIONS": 100, "OWC_RANGE": "1025,1040"},
}


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        env={"OPENBLAS_NUM_THREADS": "2"},
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )


@pytest.fixture(scope="module")
def dask():
    # Dask gives a worker up if it is away 15 s after a loss, as it is when a later test kills it just then.
    patient = config.set({"distributed.deploy.lost-worker-timeout": "1h"})
    with patient, local_cluster(2) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


@contextmanager
def setting(name, value):
    """Set as the Options dialog sets it."""
    start_qgis()
    from processing.core.ProcessingConfig import ProcessingConfig

    ProcessingConfig.setSettingValue(name, value)
    try:
        yield
    finally:
        QgsSettings().remove(f"Processing/Configuration/{name}")


def outcome(name, folder, feedback=None, **changes):
    """Every number, raster and table of a run."""
    folder.mkdir()
    files = destinations(name, folder, reports=False)
    results = run(name, feedback, **Inputs().parameters(name, folder.parent / "in") | changes, **files)
    for key in files.keys() & results.keys():
        if files[key].suffix == ".tif":
            results[key] = read_map(files[key]).values
        elif files[key].suffix == ".gpkg":
            results[key] = table(files[key]).select_dtypes("number").to_numpy(float)
        else:
            del results[key]
    return dict(results)


@pytest.mark.parametrize("name", [name for name in IDS if "port" not in name and name not in (*LARGE, "stereonet")])
def test_every_tool_gives_the_same_on_a_cluster(name, dask, tmp_path):
    here = outcome(name, tmp_path / "here")
    with setting(settings.SCHEDULER, dask.scheduler.address):
        there = outcome(name, tmp_path / "there")
    np.testing.assert_equal(there, here)


@pytest.mark.parametrize(
    "name", ["cokriging", "crossvariogram", "fitsaturationheight", "tracenetwork", "traps", "wellpaths", "zonewells"]
)
def test_the_heavy_work_reaches_the_cluster(name, dask, tmp_path):
    before = dask.cluster.scheduler.n_tasks
    with setting(settings.SCHEDULER, dask.scheduler.address):
        outcome(name, tmp_path / "there")
    assert dask.cluster.scheduler.n_tasks > before


def test_dips_of_deviated_wells_along_a_surface_are_the_same_on_a_cluster(dask, tmp_path):
    given = Inputs(good_wells(70)).parameters("zonewells", tmp_path / "many")
    picks = pd.read_csv(given["INPUT"])
    picks.assign(x=picks["x"] + 20 * (picks["horizon"] == "base")).to_csv(given["INPUT"], index=False)
    given["SURFACE"] = Inputs().parameters("traps", tmp_path / "top")["TOP"]
    here = outcome("zonewells", tmp_path / "here", **given)
    with setting(settings.SCHEDULER, dask.scheduler.address):
        np.testing.assert_equal(outcome("zonewells", tmp_path / "there", **given), here)


@pytest.mark.parametrize("name", LARGE)
def test_threads_and_a_cluster_that_loses_a_worker_agree(name, dask, tmp_path):
    with setting(settings.THREADS, 1):
        one = outcome(name, tmp_path / "one", **LARGE[name])
    with setting(settings.THREADS, 2):
        np.testing.assert_equal(outcome(name, tmp_path / "two", **LARGE[name]), one)
    dask.wait_for_workers(2, timeout=60)
    alive, feedback = list(dask.run(os.getpid).values()), Feedback()
    feedback.progressChanged.connect(
        lambda done: done > 30 and len(alive) == 2 and os.kill(alive.pop(), signal.SIGKILL)
    )
    with setting(settings.SCHEDULER, dask.scheduler.address):
        np.testing.assert_equal(outcome(name, tmp_path / "cluster", feedback, **LARGE[name]), one)
    assert len(alive) == 1


def test_shared_input_is_sent_once_and_outlives_every_worker(dask):
    dask.wait_for_workers(2, timeout=60)
    processes, shared, found = list(dask.run(os.getpid).values()), Counted(), []
    with open_workers(dask.scheduler.address) as workers:
        for square in Job(workers=workers).map(slow_square, shared, range(20)):
            found.append(square)
            if square == 4:
                sent = shared.sent
                for process in processes:
                    os.kill(process, signal.SIGKILL)
    assert found == [item**2 for item in range(20)]
    assert shared.sent == sent <= 3  # Dask pickles it for a token too


def test_a_worker_holds_blas_to_one_thread_for_a_task_alone(dask):
    before = dask.run(blas_threads)
    with open_workers(dask.scheduler.address) as workers:
        assert list(Job(workers=workers).map(blas_threads, None, range(4))) == [{1}] * 4
    assert dask.run(blas_threads) == before


def test_a_result_may_be_slow_to_arrive(dask):
    with open_workers(dask.scheduler.address) as workers:
        assert list(Job(workers=workers).map(slow_result, None, [0])) == [49]


def test_errors_and_cancels_come_back_as_they_are(dask):
    with open_workers(dask.scheduler.address) as workers:
        with pytest.raises(InputError, match="item 0"):
            list(Job(workers=workers).map(refuse, None, range(3)))
        stop = threading.Event()
        with pytest.raises(Cancelled):
            for _ in Job(workers=workers, is_cancelled=stop.is_set).map(slow_square, None, range(10_000)):
                stop.set()
    deadline = time.monotonic() + 30
    while any(dask.processing().values()) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not any(dask.processing().values())


def test_the_command_and_the_api_take_a_scheduler(dask, tmp_path):
    wells, address = SAMPLES / "reservoir_k" / "wells.csv", dask.scheduler.address
    krigwell.krige(wells, field="porosity", output=tmp_path / "here.tif")
    before = dask.cluster.scheduler.n_tasks
    krigwell.krige(wells, field="porosity", output=tmp_path / "api.tif", scheduler=address)
    between = dask.cluster.scheduler.n_tasks
    words = ["krige", str(wells), "--field=porosity", f"--output={tmp_path / 'command.tif'}", f"--scheduler={address}"]
    assert main(words) == 0
    assert before < between < dask.cluster.scheduler.n_tasks
    for name in ("api", "command"):
        np.testing.assert_equal(read_map(tmp_path / f"{name}.tif").values, read_map(tmp_path / "here.tif").values)


def squares(address):
    with open_workers(address) as workers:
        yield from Job(workers=workers).map(slow_square, None, range(1000))


def test_another_version_is_refused(dask, monkeypatch):
    monkeypatch.setattr(cluster_module, "VERSION", "0.1")
    with pytest.raises(ClusterError, match=f"worker at .* has Krigwell {krigwell.__version__}, and this is 0.1"):
        next(squares(dask.scheduler.address))


def test_workers_without_krigwell_are_refused(dask, monkeypatch):
    monkeypatch.setattr(cluster_module, "__package__", "not_installed.core")
    with pytest.raises(ClusterError, match="worker at .* cannot import Krigwell"):
        next(squares(dask.scheduler.address))


def test_a_scheduler_without_workers_or_gone_is_named():
    with local_cluster(0) as empty, pytest.raises(ClusterError, match="has no workers"):
        next(squares(empty.scheduler_address))
    with local_cluster(1) as dying, pytest.raises(ClusterError, match="stopped answering"):
        for _ in squares(dying.scheduler_address):
            dying.close()


@pytest.mark.parametrize("scheme", ["tcp", "nonsense"])
def test_a_scheduler_that_does_not_answer_leaves_no_file(scheme, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "_ANSWER_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"{scheme}://127.0.0.1:{silent.getsockname()[1]}"
        with setting(settings.SCHEDULER, address), pytest.raises(QgsProcessingException, match="does not answer"):
            outcome("idw", tmp_path / "out")
    assert not list((tmp_path / "out").iterdir())
