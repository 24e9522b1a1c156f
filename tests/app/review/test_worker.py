import threading

import pytest

from isoline.review.worker import Task, Worker


@pytest.fixture
def held(qtbot):
    """A worker that is stuck on a task until the event is set."""
    worker, gate = Worker("test"), threading.Event()
    worker.submit(Task(lambda job: gate.wait()))
    yield worker, gate
    gate.set()
    worker.join()


def test_only_the_latest_of_the_waiting_tasks_runs_and_answers_on_this_thread(qtbot, held):
    (worker, gate), results = held, []
    for number in range(3):
        worker.submit_latest(
            Task(lambda job, n=number: n, lambda n: results.append((n, threading.get_ident())))
        )
    gate.set()
    qtbot.waitUntil(lambda: not worker.is_busy)
    assert results == [(2, threading.get_ident())]


@pytest.mark.parametrize("finish", [True, False])
def test_a_stopped_worker_never_answers_and_takes_no_more(qtbot, held, finish):
    (worker, gate), ran, answered = held, [], []
    worker.submit(Task(ran.append, answered.append, answered.append))
    worker.stop(finish=finish)
    gate.set()
    worker.join()
    worker.submit(Task(ran.append))
    qtbot.wait(1)
    assert (len(ran), answered) == (1 if finish else 0, [])
