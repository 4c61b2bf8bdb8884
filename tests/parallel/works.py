"""Tasks that worker processes can import."""

import os
import signal
import time

from threadpoolctl import threadpool_info

from tasp.budget import OutOfTime
from tasp.errors import InputError
from tasp.parallel import Unfinished


def square(shared, task, budget):
    return {"square": (task, task * task)}


def threads(shared, task, budget):
    return os.getpid(), max(library["num_threads"] for library in threadpool_info())


def failing(shared, task, budget):
    if task == 1:
        raise InputError("task 1 is bad")
    return task


def logged(shared, task, budget):
    folder, seconds = shared
    with (folder / "calls").open("a") as file:
        file.write(f"{task} {os.getpid()}\n")
    time.sleep(seconds)
    return square(shared, task, budget)


def dying(shared, task, budget):
    """Task `victim` kills the process that runs it, the first `times` times."""
    folder, victim, times = shared
    if task == victim:
        with (folder / "deaths").open("a") as file:
            dies = file.tell() < times
            file.write("x" * dies)
        if dies:
            os.kill(os.getpid(), signal.SIGKILL)
    return square(shared, task, budget)


def cut_short(shared, task, budget):
    if task == 2:
        raise OutOfTime
    return Unfinished((task,)) if task == 3 else square(shared, task, budget)


def endless(folder, task, budget):
    (folder / "started").touch()
    while not budget.spent:
        time.sleep(0.01)
    return Unfinished("so far")
