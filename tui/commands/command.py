"""One command, seen from the terminal UI. Its words go to the process as they are: no shell reads them."""

import contextlib
import os
import shlex
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Sequence
from pathlib import Path

from extval_db import Rows

from ..text import fitted, shown
from .messages import Advance, Question, Reply, Running, RunningJob, StopJob, received, send

_CHILD = "extval_db.tui.commands.child"
_BRIEF_WIDTH = 60
_LINES_KEPT = 2000
_LONGEST_LINE = 10_000
_LAST_TEXT_SECONDS = 1  # a program that a job left behind may hold the pipe open for ever
_OUTCOMES = {0: "done", 1: "failed", 2: "refused"}
# They compute for a long time, and would spoil each other's timings.
_LENGTHY = {"demo", "estimators", "explain", "fetch", "generate", "hunt", "reproduce", "run", "twin", "update"}


class Command:
    """Threads keep its attributes current, and screens read them whenever they draw."""

    def __init__(self, words: Sequence[str]) -> None:
        self.words = list(words)
        self.state = "waiting"  # then running and perhaps stopping, and at last done, failed, refused or stopped
        self.lines: deque[str] = deque(maxlen=_LINES_KEPT)
        self.tables: list[Rows] = []
        self.advance: Advance | None = None
        self.jobs: tuple[RunningJob, ...] = ()
        self.question: str | None = None
        self._process: subprocess.Popen[bytes] | None = None
        self._started: float | None = None
        self._ended: float | None = None

    @property
    def line(self) -> str:
        return shlex.join(self.words)

    @property
    def brief(self) -> str:
        return fitted(shown(self.line), _BRIEF_WIDTH).rstrip()

    @property
    def text(self) -> str:
        return "\n".join(self.lines.copy())

    @property
    def is_lengthy(self) -> bool:
        return self.words[0] in _LENGTHY and not {"--help", "-h", "--dry-run"} & set(self.words)

    @property
    def is_endless(self) -> bool:
        return self.words[0] in ("ingest", "update") and "--watch" in self.words

    @property
    def has_ended(self) -> bool:
        return self.state not in ("waiting", "running", "stopping")

    @property
    def seconds(self) -> int:
        return 0 if self._started is None else int((self._ended or time.monotonic()) - self._started)

    def start(self, catalog: Path, columns: int) -> None:
        self.state, self._started = "running", time.monotonic()
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", _CHILD, *self.words],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=os.environ | {"EXTVAL_DB": str(catalog), "COLUMNS": str(columns)},
                start_new_session=True,  # nothing that it starts can reach the terminal
            )
        except (OSError, ValueError) as error:
            self.lines.append(f"Error: the command could not start: {error}")
            self._end("failed")
        else:
            threading.Thread(target=self._follow, args=[self._process], daemon=True).start()

    def reply(self, agreed: bool) -> None:
        self.question = None
        self._order(Reply(agreed))

    def stop_job(self, job: RunningJob) -> None:
        self._order(StopJob(job.number))

    def stop(self) -> None:
        """Interrupt it as Ctrl-C would. One that is stopping already is killed."""
        if self.state == "waiting":
            self._end("stopped")
        elif self._process and self.state == "stopping":
            self._process.kill()
        elif self._process and self._process.stdin and self.state == "running":
            self.state = "stopping"
            with contextlib.suppress(OSError):
                self._process.stdin.close()

    def wait(self, seconds: float) -> None:
        if self._process:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(seconds)

    def _order(self, message: object) -> None:
        if self._process and self._process.stdin:
            send(self._process.stdin, message)

    def _follow(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin and process.stdout
        reading = threading.Thread(target=self._read_text, args=[process], daemon=True)
        reading.start()
        for message in received(process.stdout):
            match message:
                case Rows():
                    self.tables.append(message)
                case Advance():
                    self.advance = message
                case Running(jobs):
                    self.jobs = jobs
                case Question(text):
                    self.question = text
        status = process.wait()
        reading.join(_LAST_TEXT_SECONDS)
        with contextlib.suppress(OSError):
            process.stdin.close()
        self._end("stopped" if status and self.state == "stopping" else _OUTCOMES.get(status, "failed"))

    def _read_text(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stderr
        with process.stderr as stream:
            while line := stream.readline(_LONGEST_LINE):
                self.lines.append(line.decode(errors="replace").rstrip())

    def _end(self, state: str) -> None:
        self.advance, self.jobs, self.question, self._ended = None, (), None, time.monotonic()
        self.state = state
