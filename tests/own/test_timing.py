"""Times and memory are the job's own, and limits agree with them."""

import itertools
import shutil
import subprocess
import sys

import pytest

from extval_db.own.measures.timing import steadiness, steady_trial
from extval_db.own.measures.values import Trial
from extval_db.processes.launcher import launch
from tests.runner.helpers import script

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="other systems tell less")


def repeated(times, *, is_function=False):
    runs = (Trial({"s": at}, one, 2**20, is_function and not at) for at, one in enumerate(itertools.cycle(times)))
    return steady_trial("s", lambda: next(runs))


@pytest.mark.parametrize(
    ("times", "repeats", "seconds"),
    [([5.0], 1, 5.0), ([0.001], 3, 0.001), ([0.009, 0.001, 0.002], 9, 0.002), ([0.07, 0.05], 2, 0.06)],
)
def test_a_short_run_is_repeated_until_it_is_steady(times, repeats, seconds):
    trial = repeated(times)
    assert (trial.repeats, trial.values["s_seconds"], trial.values["s"]) == (repeats, pytest.approx(seconds), 0)
    assert (steadiness([trial])["spread"] is None) == (repeats == 1)


def test_the_first_call_of_a_function_does_not_count():
    assert repeated([3.0, 0.2], is_function=True).seconds == 0.2


@linux_only
@pytest.mark.skipif(not shutil.which("/usr/bin/time"), reason="GNU time is not installed")
@pytest.mark.parametrize("words", [["/bin/ls", "/"], [sys.executable, "-S", "-c", "b'x' * 2**25"]], ids=["ls", "32M"])
def test_the_peak_memory_of_a_program_is_that_of_gnu_time(words):
    theirs = subprocess.run(["/usr/bin/time", "-f", "%M", *words], capture_output=True, check=True).stderr
    assert launch(words, ".").peak_memory == pytest.approx(1024 * int(theirs), abs=2**20)


@linux_only
def test_the_time_of_a_program_lies_between_its_own_count_and_that_of_the_system():
    import resource

    burn = "import time\nstart = time.process_time()\nwhile time.process_time() < start + 0.2: pass\ntime.sleep(0.1)"
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    finished = launch([sys.executable, "-S", "-c", burn], ".")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    with_the_shell = (after.ru_utime - before.ru_utime) + (after.ru_stime - before.ru_stime)
    assert 0.2 <= finished.seconds < with_the_shell


@linux_only
def test_limits_and_values_are_both_cpu_time_and_memory_is_null_if_too_small(single, tmp_path):
    source = """
        @measure(timed=True)
        def idles(indptr, indices): time.sleep(0.3)
        @measure(timed=True)
        def eats(indptr, indices): return len(b"x" * 2**25)
        @measure(timed=True)
        def burns(indptr, indices):
            started = time.process_time()
            while time.process_time() < started + 0.21: pass
    """
    single.add_measure(script(tmp_path, source))
    assert single.run(["idles", "burns"], timeout=0.2, jobs=1).column("status") == ["ok", "timeout"]
    single.run("eats")
    [row] = single.list()
    assert row["idles_memory"] is None
    assert row["eats_memory"] == pytest.approx(2**25, abs=2**20)
    [timing] = single.sql("FROM timings WHERE measure = 'idles'")
    assert (timing["column"], timing["seconds"]) == ("idles_seconds", row["idles_seconds"])
    assert timing["repeats"] >= 3
    assert timing["spread"] > timing["error"] > 0


def test_timings_of_the_first_release_come_with_a_warning(single, caplog):
    single.add_command("old", "true", timed=True)
    single.run("old")
    single.list()
    assert "An earlier release" not in caplog.text
    single.sql("UPDATE jobs SET timing = NULL, machine = NULL", write=True)
    assert single.list().column("old_seconds")[0] > 0
    assert "An earlier release timed old on 1 graph" in caplog.text
