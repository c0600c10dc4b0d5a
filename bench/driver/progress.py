"""Tells the person who waits what is going on, on standard error."""

import shutil
import sys
import time


class Progress:
    """On a terminal, one line that is rewritten. Elsewhere, a line for each task, and more for a long one."""

    def __init__(self) -> None:
        self.group = ""
        self._start = time.monotonic()
        self._task = ""
        self._printed_at = self._start

    def show(self, task: str, detail: str) -> None:
        now = time.monotonic()
        minutes, seconds = divmod(int(now - self._start), 60)
        line = f"[{minutes}:{seconds:02}] {self.group}: {task} ({detail})"
        if sys.stderr.isatty():
            self.clear()
            width = shutil.get_terminal_size().columns - 1
            print(line[:width], end="", file=sys.stderr, flush=True)
        elif task != self._task or now - self._printed_at > 10:
            print(line, file=sys.stderr)
            self._task, self._printed_at = task, now

    def warn(self, message: str) -> None:
        self.clear()
        print(message, file=sys.stderr)

    def clear(self) -> None:
        if sys.stderr.isatty():
            print("\r\033[K", end="", file=sys.stderr, flush=True)
