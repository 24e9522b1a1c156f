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
