"""A progress bar: one line on a terminal, or one element in a notebook. It goes away when the job ends."""

import html
import os
import shutil
import sys
import time
from collections.abc import Callable
from typing import Any, TypeAlias

# None shows a bar where a person is watching. A function gets the stage and the share that is done, from 0 to 1.
Progress: TypeAlias = bool | Callable[[str, float], object] | None

# A run that ends sooner shows no bar. A notebook's front end is sent fewer updates. All three are round choices.
FIRST_SECONDS = 0.5
TERMINAL_SECONDS = 0.1
NOTEBOOK_SECONDS = 0.25
BAR_CELLS = 28


class Meter:
    """Takes a job's progress, and shows none of it."""

    def show(self, stage: str, fraction: float) -> None:
        pass

    def clear(self) -> None:
        """Takes away what is shown. A later `show` brings it back."""


class _Callback(Meter):
    def __init__(self, callback: Callable[[str, float], object]) -> None:
        self._callback = callback

    def show(self, stage: str, fraction: float) -> None:
        self._callback(stage, fraction)


class _Bar(Meter):
    def __init__(self, interval: float) -> None:
        self._interval = interval
        self._started = time.monotonic()
        self._next = self._started + FIRST_SECONDS
        # When the searches were first seen, and how far they had come. The stages before say nothing of their pace.
        self._origin: tuple[float, float] | None = None

    def show(self, stage: str, fraction: float) -> None:
        now = time.monotonic()
        if self._origin is None or fraction <= self._origin[1]:
            self._origin = (now, fraction)
        if now < self._next:
            return
        self._next = now + self._interval
        text = f"{int(fraction * 100)}%, {_duration(now - self._started)} so far"
        since, done_before = self._origin
        if done_before < fraction < 1:
            left = (now - since) * (1 - fraction) / (fraction - done_before)
            text += f", about {_duration(max(left, 1))} left"
        self._draw(stage, fraction, text)

    def _draw(self, stage: str, fraction: float, text: str) -> None:
        raise NotImplementedError


class _TerminalBar(_Bar):
    def __init__(self) -> None:
        super().__init__(TERMINAL_SECONDS)
        self._width = 0

    def _draw(self, stage: str, fraction: float, text: str) -> None:
        bar = ("#" * int(fraction * BAR_CELLS)).ljust(BAR_CELLS, "-")
        # A line that wraps cannot be drawn over.
        line = f"{stage:9} [{bar}] {text}"[: shutil.get_terminal_size().columns - 1]
        # This comes first, so that `clear` has it even if an interrupt comes during the print.
        self._width = max(self._width, len(line))
        print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
            self._width = 0


class _NotebookBar(_Bar):
    """A display that is updated in place, which needs no widget extension."""

    def __init__(self) -> None:
        super().__init__(NOTEBOOK_SECONDS)
        self._handle: Any = None

    def _draw(self, stage: str, fraction: float, text: str) -> None:
        line = f"{stage}: {text}"
        element = f'<progress value="{fraction:.3f}" max="1" style="width: 20em"></progress> {html.escape(line)}'
        content = {"text/html": element, "text/plain": line}
        if self._handle is None:
            self._handle = sys.modules["IPython"].display.display(content, raw=True, display_id=True)
        else:
            self._handle.update(content, raw=True)

    def clear(self) -> None:
        if self._handle is not None:
            self._handle.update({"text/html": "", "text/plain": ""}, raw=True)


def meter_for(progress: Progress) -> Meter:
    if callable(progress):
        return _Callback(progress)
    if progress is not None and not progress:
        return Meter()
    if _is_in_notebook():
        return _NotebookBar()
    is_watched = sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    return _TerminalBar() if progress or is_watched else Meter()


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    # A shell in a terminal has no kernel.
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _duration(seconds: float) -> str:
    minutes, seconds = divmod(int(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes} min"
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
