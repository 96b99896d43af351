"""A time limit for symbolic work, whose cost cannot be told in advance."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from pedilib.errors import NoClosedForm

SYMBOLIC_SECONDS = 8.0
Result = TypeVar("Result")


class _OutOfTime(BaseException):
    """No `Exception`, so that SymPy's broad handlers cannot swallow it."""


def within_time(work: Callable[[], Result], what: str) -> Result:
    """Run `work`, or raise `NoClosedForm` once it has used up its processor time.

    An alarm signal would not work on Windows or off the main thread, and a child process would
    cost a second to start, so a watching thread raises an exception in the calling one.
    """
    caller = ctypes.c_ulong(threading.get_ident())
    seconds = SYMBOLIC_SECONDS
    deadline = time.process_time() + seconds
    finished, running = threading.Event(), threading.Lock()

    def watch() -> None:
        while not finished.wait(0.1):
            if time.process_time() > deadline and running.acquire(blocking=False):
                ctypes.pythonapi.PyThreadState_SetAsyncExc(caller, ctypes.py_object(_OutOfTime))
                return

    watcher = threading.Thread(target=watch, daemon=True)
    try:
        try:
            watcher.start()
            return work()
        finally:
            finished.set()
            if not running.acquire(blocking=False):
                watcher.join()  # the exception is on its way: let it land inside this `try`
    except _OutOfTime:
        raise NoClosedForm(
            f"No closed form for {what} was found within the limit of {seconds:g} s. "
            "Give values to get numbers."
        ) from None
