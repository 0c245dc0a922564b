import subprocess
import sys

_LEAVES_AN_ANALYSIS_RUNNING = """
import asyncio, sys, threading, time
import extval_db
from extval_db.tui.app import Browser
from extval_db.tui.state.background import _in_expendable_thread

def analysis(stop):
    while threading.main_thread().is_alive():
        time.sleep(0.01)
    time.sleep(0.2)
    print("finished")

async def start():
    asyncio.create_task(_in_expendable_thread(analysis, threading.Event()))
    await asyncio.sleep(0)

Browser(extval_db.open(sys.argv[1]))
asyncio.run(start())
"""


def test_a_script_that_ends_waits_for_the_analyses_that_are_running(tmp_path):
    call = [sys.executable, "-c", _LEAVES_AN_ANALYSIS_RUNNING, tmp_path / "extval.duckdb"]
    done = subprocess.run(call, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "finished\n", "")
