import os
import signal
import subprocess
import sys
import time

import pytest

from isoline.cli import workers
from tests.support.tasks import threads_or_death


def results_of(tasks, jobs):
    return dict(workers.run_all(threads_or_death, tasks, jobs, print))


def test_cores_are_shared_out_and_never_oversubscribed(monkeypatch):
    monkeypatch.setattr(workers, "usable_cores", lambda: 4)
    assert results_of(["a"], None) == {0: ("a", 4)}
    assert results_of(["a", "b"], 1) == {0: ("a", 1), 1: ("b", 1)}
    assert results_of(["a", "b"], 64) == {0: ("a", 2), 1: ("b", 2)}


def test_a_task_that_kills_its_process_takes_no_other_with_it(monkeypatch):
    monkeypatch.setattr(workers, "usable_cores", lambda: 2)
    results = results_of(["a", "die", "b", "c", "d"], None)
    assert [results[index] and results[index][0] for index in range(5)] == ["a", None, "b", "c", "d"]


def test_no_more_processes_are_started_than_windows_allows(monkeypatch):
    def in_processes(work, left, processes, threads):
        while left:
            yield left.popitem()[0], (processes, threads)

    monkeypatch.setattr(workers, "usable_cores", lambda: 128)
    monkeypatch.setattr(workers, "_in_processes", in_processes)
    assert set(results_of(range(200), None).values()) == {(61, 2)}


ENDLESS_BATCH = """
import signal, sys
from isoline.cli import main, parameters, workers
from tests.support.tasks import until_cancelled

signal.signal(signal.SIGINT, signal.default_int_handler)
workers.usable_cores = lambda: 2
parameters.run = lambda _: list(workers.run_all(until_cancelled, range(9), int(sys.argv[1]), print))
sys.exit(main(["parameters"]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="process groups are POSIX only")
@pytest.mark.parametrize(("jobs", "apart_s"), [(1, 0.001), (2, 0.001), (2, 0.01)])
def test_quick_interrupts_end_a_batch_with_one_line(jobs, apart_s):
    command = [sys.executable, "-c", ENDLESS_BATCH, str(jobs)]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, start_new_session=True) as batch:
        try:
            batch.stdout.readline()
            for _ in range(2):
                os.killpg(batch.pid, signal.SIGINT)
                time.sleep(apart_s)
            _, errors = batch.communicate(timeout=60)
        finally:
            batch.kill()
    assert errors == "isoline: interrupted\n"
    assert batch.returncode in (130, -signal.SIGINT)
