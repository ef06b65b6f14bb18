"""How the command line shows the engine's messages: to a person, or as JSON lines to a program."""

from __future__ import annotations

import json
import logging
import os
import sys
from typing import TextIO

from tqdm import tqdm


def _say(text: str, stream: TextIO) -> None:
    """A reader that has left, as `head` does, does not stop the job."""
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class JsonLines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        line = {"level": record.levelname.lower(), "text": record.getMessage()}
        if hasattr(record, "fraction"):
            line.update(level="progress", fraction=record.fraction)
        _say(json.dumps(line), sys.stdout)


class Terminal(logging.Handler):
    """A progress bar, on a terminal and once a run has taken a while."""

    def __init__(self) -> None:
        super().__init__()
        self._bar = tqdm(total=1.0, bar_format="{l_bar}{bar}| {elapsed}", delay=1.5, leave=False, disable=None)

    def emit(self, record: logging.LogRecord) -> None:
        if hasattr(record, "fraction"):
            self._bar.set_description(record.getMessage(), refresh=False)
            self._bar.update(record.fraction - self._bar.n)
            return
        stream = sys.stderr if record.levelno >= logging.ERROR else sys.stdout
        # Ids are the user's text: they must neither steer the terminal nor fail in its code page.
        text = "".join(c if c.isprintable() else " " for c in record.getMessage())
        encoding = stream.encoding or "utf-8"
        self._bar.clear()
        prefix = "stormgis: error: " if stream is sys.stderr else ""
        _say(prefix + text.encode(encoding, "replace").decode(encoding), stream)

    def close(self) -> None:
        self._bar.close()
        super().close()
