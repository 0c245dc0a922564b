import contextlib
import signal
import subprocess
import sys

import pytest


@pytest.fixture
def start(tmp_path):
    """Start `python -m ARGUMENTS` in the background, with its output in the file `process.log`."""
    # A shell's background job ignores Ctrl-C, and would pass that on.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with contextlib.ExitStack() as started:
        processes = []

        def start(*arguments, cwd=tmp_path):
            log = tmp_path / f"process-{len(processes)}.log"
            with log.open("w") as file:
                command = [sys.executable, "-m", *map(str, arguments)]
                process = subprocess.Popen(command, cwd=cwd, stdout=file, stderr=file, start_new_session=True)
            process.log = log
            processes.append(started.enter_context(process))
            started.callback(process.kill)
            return process

        yield start
