"""Tells the person who waits what is going on, on standard error."""

import shutil
import sys
import time


class Progress:
    """On a terminal, one line that is rewritten. Elsewhere, a line for each task."""

    def __init__(self) -> None:
        self.group = ""
        self._start = time.monotonic()
        self._task = ""

    def show(self, task: str, detail: str) -> None:
        minutes, seconds = divmod(int(time.monotonic() - self._start), 60)
        line = f"[{minutes}:{seconds:02}] {self.group}: {task}"
        if sys.stderr.isatty():
            self.clear()
            width = shutil.get_terminal_size().columns - 1
            print(f"{line} ({detail})"[:width], end="", file=sys.stderr, flush=True)
        elif task != self._task:
            print(line, file=sys.stderr)
        self._task = task

    def warn(self, message: str) -> None:
        self.clear()
        print(message, file=sys.stderr)

    def clear(self) -> None:
        if sys.stderr.isatty():
            print("\r\033[K", end="", file=sys.stderr, flush=True)
