"""What the benchmark scripts share: building both simulators, and running and timing a whole process."""

import argparse
import collections
import json
import os
import pathlib
import shutil
import subprocess
import sys
import tempfile

BENCH = pathlib.Path(__file__).resolve().parent
ROOT = BENCH.parent.parent

Cost = collections.namedtuple("Cost", "cpu_s output")
Star = collections.namedtuple("Star", "senders payload load radius seconds", defaults=(20, 50, 100, 10, 100))
StarResult = collections.namedtuple("StarResult", "cpu_s frames delivery mean_ms p95_ms")


def parser(description):
    options = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("--tasim", type=pathlib.Path, help="the program to measure (default: a release build in build-bench/)")
    return options


def run(*command):
    """The CPU time of one process, and what it printed. Status 1 is only a failed expectation."""
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True)
    with process.stdout:
        output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1):
        sys.exit(f"{command[0]} ended with status {process.returncode}")
    return Cost(usage.ru_utime + usage.ru_stime, output)


def build_step(*command):
    if subprocess.run([str(word) for word in command], stdout=sys.stderr, check=False).returncode != 0:
        sys.exit(f"{command[0]} failed")


def find_tasim(given):
    if given:
        if not os.access(given, os.X_OK) or given.is_dir():
            sys.exit(f"{given} is not a program")
        return given.resolve()
    build = ROOT / "build-bench"
    build_step("cmake", "-S", ROOT, "-B", build, "-G", "Ninja", "-DCMAKE_BUILD_TYPE=Release", "--log-level=WARNING")
    build_step("cmake", "--build", build, "--target", "tasim", "--parallel", os.cpu_count())
    return build / "tasim"


def find_ns3():
    source = BENCH / "ns3_workload.cc"
    program = ROOT / "build-bench" / "ns3_workload"
    if program.exists() and program.stat().st_mtime >= source.stat().st_mtime:
        return program
    flags = subprocess.run(["pkg-config", "--libs", "ns3-lr-wpan"], capture_output=True, text=True, check=False)
    if flags.returncode != 0:
        sys.exit("This needs ns-3.37: sudo apt-get install g++ libns3-dev libsqlite3-dev")
    program.parent.mkdir(exist_ok=True)
    build_step("c++", "-O2", "-std=c++17", source, "-o", program, *flags.stdout.split())
    return program


def run_tasim(tasim, scenario, settings, trace=False, wrapper=()):
    """The cost of `tasim run` and its results."""
    with tempfile.TemporaryDirectory() as folder:
        command = [*wrapper, tasim, "run", scenario, "--out", folder] + ([] if trace else ["--no-trace"])
        for path, value in settings.items():
            command += ["--set", f"{path}={value}"]
        cost = run(*command)
        return cost, json.loads((pathlib.Path(folder) / "results.json").read_text())


def require_gnu_time():
    """It measures memory, because a child of this interpreter would inherit its peak."""
    if not shutil.which("time"):
        sys.exit("This needs GNU time: sudo apt-get install time")


def peak_kib(tasim, scenario, settings):
    require_gnu_time()
    with tempfile.NamedTemporaryFile("r") as figure:
        run_tasim(tasim, scenario, settings, wrapper=("time", "--quiet", "--format=%M", f"--output={figure.name}"))
        return int(figure.read())


def star_settings(star, seed=1):
    return {
        "seed": seed,
        "duration": f"{star.seconds}s",
        "nodes.senders.count": star.senders,
        "nodes.senders.placement.radius": star.radius,
        "traffic.load.size": star.payload,
        "traffic.load.interval": f"{round(1e6 * star.senders / star.load)}us",
    }


def star_on_tasim(tasim, star, seed=1):
    cost, results = run_tasim(tasim, BENCH / "star.yaml", star_settings(star, seed))
    flow = results["flows"]["load"]
    return StarResult(cost.cpu_s, results["radio"]["frames"], flow["delivery_ratio"],
                      flow["latency_ms"]["mean"], flow["latency_ms"]["p95"])


def star_on_ns3(ns3, star, seed=1):
    cost = run(ns3, f"--seed={seed}", *(f"--{name}={value}" for name, value in star._asdict().items()))
    return StarResult(cost.cpu_s, *map(float, cost.output.split()))
