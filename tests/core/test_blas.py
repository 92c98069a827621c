import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from krigwell.core import blas
from krigwell.core.cluster import open_workers
from krigwell.core.errors import Cancelled, InputError
from krigwell.core.execution import Job
from support.cluster_tasks import blas_threads, refuse


@pytest.fixture(autouse=True, params=["with threadpoolctl", "without"])
def three_threads(request, monkeypatch):
    if request.param == "without":
        monkeypatch.setitem(sys.modules, "threadpoolctl", None)
    else:
        pytest.importorskip("threadpoolctl")
    blas._pools.cache_clear()
    before = [(pool, pool.size()) for pool in blas._pools()]
    for pool, _ in before:
        pool.resize(3)
    if blas_threads() <= {1} and all(pool.size() == 1 for pool, _ in before):
        pytest.skip("numpy has no threaded OpenBLAS")
    yield
    for pool, count in before:
        pool.resize(count)
    blas._pools.cache_clear()


def test_a_run_and_its_tasks_have_one_thread_and_nested_runs_keep_it():
    with open_workers() as workers:
        assert blas_threads() == {1}
        with open_workers():
            assert list(Job(workers=workers).map(blas_threads, None, range(3))) == [{1}] * 3
        assert blas_threads() == {1}
    assert blas_threads() == {3}
    assert list(Job().map(blas_threads, None, [0])) == [{1}] and blas_threads() == {3}


@pytest.mark.parametrize("ending", [InputError, Cancelled])
def test_an_error_or_a_cancel_restores_the_threads(ending):
    with pytest.raises(ending), open_workers() as workers:
        list(Job(workers=workers, is_cancelled=lambda: ending is Cancelled).map(refuse, None, range(3)))
    assert blas_threads() == {3}


def test_a_run_that_outlasts_an_earlier_one_keeps_one_thread_and_then_restores():
    started, first_ended = threading.Event(), threading.Event()

    def later():
        with open_workers():
            started.set()
            first_ended.wait(60)
            return blas_threads()

    with ThreadPoolExecutor(1) as aside:
        with open_workers():
            seen = aside.submit(later)
            started.wait(60)
        first_ended.set()
        assert seen.result() == {1} and blas_threads() == {3}
