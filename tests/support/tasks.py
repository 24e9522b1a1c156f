"""Work for a pool of processes, which must be able to import it."""

import os


def threads_or_death(task, job):
    if task == "die":
        os._exit(9)
    return task, job.threads
