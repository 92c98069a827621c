import threading
import time

import numpy as np
import pytest

from krigwell.core.errors import Cancelled
from krigwell.core.execution import Job, Threads, checkpoint
from krigwell.core.spatial.neighbours import canonical_order


def slower_first(count, item):
    time.sleep(0.002 * (count - item))
    return item * item


def endless(started, item):
    started.set()
    while True:
        checkpoint()
        time.sleep(0.001)


@pytest.mark.parametrize("threads", [1, 3])
def test_results_come_in_order_and_progress_spans_the_step(threads):
    shown = []
    _, second = Job(on_progress=shown.append, workers=Threads(threads)).split(3, 1)
    assert list(second.map(slower_first, 5, range(5))) == [0, 1, 4, 9, 16]
    assert shown == pytest.approx([0.8, 0.85, 0.9, 0.95, 1.0])


def test_a_cancel_stops_running_tasks_and_leaves_no_thread():
    started, before = threading.Event(), threading.active_count()
    with pytest.raises(Cancelled):
        list(Job(is_cancelled=started.is_set).map(endless, started, range(100)))
    assert threading.active_count() == before


def test_few_results_wait_for_a_slow_reader():
    made = []
    results = Job(workers=Threads(2)).map(lambda _, item: made.append(item), None, range(100))
    next(results)
    time.sleep(0.02)
    assert len(made) <= 5


def test_the_log_is_shared_by_steps_and_says_each_thing_once():
    job = Job()
    for step in job.split(1, 1):
        step.about("Zone A").about("top").warn("odd")
    job.quiet().warn("unheard")
    assert job.warnings == ["Zone A, top: odd"]


def test_work_without_a_job_hears_a_cancel_only_while_its_run_lasts():
    points, job = np.random.default_rng(0).random((50, 2)), Job(is_cancelled=lambda: True)
    with pytest.raises(Cancelled), job.heard():
        canonical_order(points)
    with pytest.raises(Cancelled), job.heard(), Job().heard():
        Job().check()
    assert sorted(canonical_order(points)) == list(range(50))
