"""Work for a pool of processes, which must be able to import it."""

import os
import time


def threads_or_death(task, job):
    if task == "die":
        os._exit(9)
    return task, job.threads


def until_cancelled(task, job):
    print("started", flush=True)
    while True:
        job.check()
        time.sleep(0.01)
