import subprocess
import sys

_LEAVES_AN_ANALYSIS_RUNNING = """
import asyncio, threading, time
from extval_db.tui.state.background import _in_expendable_thread

def analysis(stop):
    while threading.main_thread().is_alive():
        time.sleep(0.01)
    time.sleep(0.2)
    print("finished")

async def start():
    asyncio.create_task(_in_expendable_thread(analysis, threading.Event()))
    await asyncio.sleep(0)

asyncio.run(start())
"""


def test_a_script_that_ends_waits_for_the_analyses_that_are_running():
    done = subprocess.run([sys.executable, "-c", _LEAVES_AN_ANALYSIS_RUNNING], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "finished\n", "")
