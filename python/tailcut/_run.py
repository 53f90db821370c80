"""A run on a thread of its own, while the caller's thread waits, shows progress and hears Ctrl-C.

Python handles signals only on the main thread, and only between bytecodes. So that thread must not be the
one that is inside the solver.
"""

import contextvars
import math
import shutil
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TextIO, TypeVar

from ._core import Watch

T = TypeVar("T")

# How often the waiting thread wakes, in seconds: the delay of Ctrl-C where a signal does not wake it.
TICK = 0.1
# A run that ends sooner shows no progress.
QUIET_START = 1.0
# The seconds between lines in a log, where a line cannot be redrawn.
LOG_EVERY = 10.0


def run(work: Callable[[Watch], T], verbose: bool | None, log: TextIO | None = None) -> T:
    """Returns what `work` returns, and raises what it raises.

    Ctrl-C asks the work to stop and is raised once it has, with what the work found as its `result`. A
    second Ctrl-C does not wait.
    """
    watch, outcome = Watch(), Future[T]()

    def attempt() -> None:
        try:
            outcome.set_result(work(watch))
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=contextvars.copy_context().run, args=[attempt], daemon=True)
    display = Display(watch, verbose, log)
    try:
        thread.start()
        while not wait([outcome], TICK).done:
            display.update()
    except BaseException as interruption:
        watch.stop()
        if thread.ident is not None:
            while not wait([outcome], TICK).done:
                pass
            if outcome.exception() is not None:
                raise interruption from outcome.exception()
            interruption.result = outcome.result()  # type: ignore[attr-defined]
        raise
    finally:
        display.close()
    thread.join()
    return outcome.result()


def run_briefly(work: Callable[[Watch], T], verbose: bool | None, log: TextIO | None = None) -> T:
    """As `run`, on the caller's thread, for work that is hardly worth another. Ctrl-C waits for it."""
    watch = Watch()
    found = work(watch)
    if watch.notes():
        Display(watch, verbose, log).close()
    return found


class Display:
    """Notes, and a line of progress. Unless `verbose` says otherwise, only a person at a screen sees them."""

    def __init__(self, watch: Watch, verbose: bool | None, log: TextIO | None) -> None:
        # A notebook paints standard error red.
        in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
        self.out = log or (sys.stdout if in_notebook else sys.stderr)
        self.redraws = (in_notebook and log is None) or getattr(self.out, "isatty", bool)()
        self.is_shown = self.out is not None and (self.redraws if verbose is None else verbose)
        self.watch = watch
        self.started = time.monotonic()
        self.next_line = QUIET_START
        self.notes_shown = 0
        self.width = 0

    def update(self) -> None:
        if not self.is_shown:
            return
        self.show_notes()
        elapsed = time.monotonic() - self.started
        if elapsed < self.next_line:
            return
        self.next_line = elapsed + (TICK if self.redraws else LOG_EVERY)
        figures = (describe(*figure) for figure in self.watch.progress().items() if math.isfinite(figure[1]))
        line = f"{elapsed:.0f} s: {', '.join(figures) or 'solving'}"
        if self.redraws:
            line = line[: shutil.get_terminal_size().columns - 1].ljust(self.width)
            self.width = len(line)
            print(f"\r{line}", end="", file=self.out, flush=True)
        else:
            print(line, file=self.out, flush=True)

    def close(self) -> None:
        if self.is_shown:
            self.erase()
            self.show_notes()

    def show_notes(self) -> None:
        for note in self.watch.notes()[self.notes_shown :]:
            self.erase()
            print(note, file=self.out, flush=True)
            self.notes_shown += 1

    def erase(self) -> None:
        if self.width:
            print(f"\r{' ' * self.width}\r", end="", file=self.out, flush=True)
            self.width = 0


def describe(name: str, value: float) -> str:
    return f"gap {100 * value:.3g} %" if name == "gap" else f"{name} {value:.10g}"
