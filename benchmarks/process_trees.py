"""The CPU time and peak memory of jobs with several processes or threads, beside what they count themselves."""

import shutil
import subprocess
import sys
from pathlib import Path

from benchmarks import counting_solvers
from benchmarks.support import scratch_catalog, show, wrong_values
from extval_db.api import Catalog

_TOLERANCE = 0.1
_JAVA = """
import java.nio.file.*;

class Solver {
    public static void main(String[] arguments) throws Exception {
        long[] food = new long[1 << 24];
        Runnable work = () -> { for (int i = 0; i < 40; i++) java.util.Arrays.setAll(food, k -> food[k] * 31 + k); };
        Thread helper = new Thread(work);
        helper.start();
        work.run();
        helper.join();
        String kilobytes = Files.readString(Path.of("/proc/self/status")).split("VmHWM:")[1].trim().split(" ")[0];
        double seconds = ProcessHandle.current().info().totalCpuDuration().get().toMillis() / 1e3;
        System.out.println("{\\"cpu\\": " + seconds + ", \\"held\\": " + 1024 * Long.parseLong(kilobytes) + "}");
    }
}
"""


def main() -> None:
    if sys.platform != "linux":
        print("Skipping the process trees: only Linux tells their shared memory.")
        return
    with scratch_catalog() as catalog:
        catalog.generate("er", n=100, degree=6)
        names = _add_solvers(catalog)
        catalog.run(names, jobs=1)
        [values] = catalog.list()
    rows = []
    for name in names:
        row = {"job": name, "seconds": values[f"{name}_seconds"], "own seconds": values[f"{name}_cpu"]}
        rows.append(row | {"MB": values[f"{name}_memory"] / 2**20, "own MB": values[f"{name}_held"] / 2**20})
        for unit in ("seconds", "MB"):
            if abs(rows[-1][unit] / rows[-1][f"own {unit}"] - 1) > _TOLERANCE:
                wrong_values.append(f"the {unit} of {name}")
    show("By extval, and by the job's own count", rows)


def _add_solvers(catalog: Catalog) -> list[str]:
    script, folder = counting_solvers.__file__, catalog.path.parent
    catalog.add_command("pool", [sys.executable, script, "pool"], timed=True)
    catalog.add_command("forks", [sys.executable, script, "forks"], timed=True)
    catalog.add_measure(f"{script}:joblib_function", timed=True)
    names = ["pool", "forks", "joblib_function"]
    if not shutil.which("javac"):
        print("Skipping the JVM: javac is not installed.")
        return names
    Path(folder, "Solver.java").write_text(_JAVA)
    subprocess.run(["javac", "Solver.java"], cwd=folder, check=True)
    catalog.add_command("jvm", ["java", "-cp", str(folder), "Solver"], timed=True)
    return [*names, "jvm"]
