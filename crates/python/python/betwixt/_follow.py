"""Waits for a task, and passes on its notes, warnings and progress.

The task runs on a thread of its own. This thread waits for it in short steps without the GIL, and Python raises
`KeyboardInterrupt` between two of them. So an interrupt is prompt whatever the task is doing.
"""

import inspect
import logging
import time
import warnings
from collections.abc import Callable
from typing import Any

from betwixt import _native
from betwixt._errors import BetwixtWarning
from betwixt._progress import Progress, meter_for

LOGGER = logging.getLogger("betwixt")

# The longest that an interrupt waits. It is a round choice, well below what a person notices.
STEP_SECONDS = 0.05


class Follower:
    def __init__(self, task: _native.Task, progress: Progress = False, reword: Callable[[str], str] = str) -> None:
        self.task = task
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._progress = progress
        self._reword = reword

    def finish(self) -> Any:
        """The task's result. If anything is raised meanwhile, the task is abandoned and writes nothing."""
        try:
            self.wait()
        except BaseException:
            self.task.abandon()
            raise
        return self.task.take_result()

    def wait(self, timeout: float | None = None, *, or_queued: bool = False) -> bool:
        """Waits for the end of the task, or until a coordinator has it, and returns whether that came in time."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        meter = meter_for(self._progress)
        try:
            while True:
                has_come = self.task.wait(min(STEP_SECONDS, max(deadline - time.monotonic(), 0)), or_queued)
                for is_warning, text in self.task.take_messages():
                    meter.clear()
                    self._tell(is_warning, self._reword(text))
                if has_come or time.monotonic() >= deadline:
                    return has_come
                meter.show(*self.task.progress() or ("read", 0.0))
        finally:
            meter.clear()

    def pass_on(self, notes: list[str], warnings: list[str]) -> None:
        """Tells of what was found outside the task, as if the task had."""
        for note in notes:
            self._tell(False, note)
        for warning in warnings:
            self._tell(True, warning)

    def _tell(self, is_warning: bool, text: str) -> None:
        if is_warning:
            self.warnings.append(text)
            warn(text)
        else:
            self.notes.append(text)
            LOGGER.info("%s", text)


def warn(text: str) -> None:
    """Warns, and points at the line that called into this package."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "betwixt":
        frame = frame.f_back
        level += 1
    warnings.warn(text, BetwixtWarning, stacklevel=level)
