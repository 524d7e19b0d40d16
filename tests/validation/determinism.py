"""Every shipped scenario on two compilers, two optimisation levels and every vector path."""

import json
import os
import pathlib
import shutil
import subprocess
from collections.abc import Iterator

import harness
from page import Table
from program import BUILDS, RunError, Tasim, in_parallel

COMPILERS = ("gcc", "clang")
LEVELS = ("-O0", "-O3")
# The processor flags that each path needs.
VECTORS = {"scalar": set(), "avx2": {"avx2"}, "avx512": {"avx512vl", "avx512dq"}}


def build(compiler: str, level: str) -> pathlib.Path:
    folder = BUILDS / f"{compiler}{level}"
    launcher = "ccache" if shutil.which("ccache") else ""
    harness.build_step("cmake", "-S", harness.ROOT, "-B", folder, "-G", "Ninja", "--log-level=WARNING",
                       f"-DCMAKE_C_COMPILER={compiler}", f"-DCMAKE_C_COMPILER_LAUNCHER={launcher}",
                       "-DCMAKE_BUILD_TYPE=Release", f"-DCMAKE_C_FLAGS_RELEASE={level} -DNDEBUG")
    harness.build_step("cmake", "--build", folder, "--target", "tasim", "--parallel", os.cpu_count(), "--", "--quiet")
    return folder / "tasim"


def named_with_version(compiler: str) -> str:
    if not shutil.which(compiler):
        raise RunError(f"the determinism part needs {compiler}: sudo apt-get install {compiler}")
    return f"{compiler} {subprocess.check_output([compiler, '-dumpversion'], text=True).strip()}"


def tables() -> Iterator[Table]:
    compilers = [named_with_version(compiler) for compiler in COMPILERS]
    processor = set(pathlib.Path("/proc/cpuinfo").read_text().split())
    vectors = [name for name, flags in VECTORS.items() if flags <= processor]
    programs = [build(compiler, level) for compiler in COMPILERS for level in LEVELS]
    variants = [Tasim(program, vector) for program in programs for vector in vectors]

    table = Table("determinism", ["Scenario", "Frames", "Runs", "Distinct fingerprints", "Distinct `results.json`",
                                  "Verdict"])
    for scenario in sorted((harness.ROOT / "scenarios").glob("*.yaml")):
        files = in_parallel(lambda variant: variant.output(scenario, "results.json", "--no-trace"), variants)
        results = [json.loads(file) for file in files]
        table.judge(len(set(files)) == 1, f"`{scenario.stem}`", f"{results[0]['radio']['frames']:,}", len(files),
                    len({each["fingerprint"] for each in results}), len(set(files)))
    table.note = f"Compilers: {', '.join(compilers)}. Levels: {', '.join(LEVELS)}. Vector paths: {', '.join(vectors)}."
    if untried := [name for name in VECTORS if name not in vectors]:
        table.note += f" **Not run**, for want of the processor: {', '.join(untried)}."
    yield table
