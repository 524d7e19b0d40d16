"""Delivery and latency beside ns-3, on the benchmarks' workload of Poisson senders round one sink."""

import functools
import hashlib
import json
import pathlib
import statistics
from collections.abc import Callable, Iterator

import harness
from harness import Star, StarResult
from page import Table
from program import BUILDS, Tasim, in_parallel

SEEDS = (1, 2, 3)
DELIVERY_TOLERANCE = 0.02
LATENCY_TOLERANCE = 0.1

LAYOUTS = {
    "star": [*(Star(load=load) for load in (25, 50, 100, 150, 200, 300)),
             Star(senders=2, load=150), Star(senders=100, load=150, seconds=30),
             Star(payload=10, load=200), Star(payload=100, load=100)],
    "hidden": [*(Star(senders=2, radius=140, load=load) for load in (25, 50, 100)),
               *(Star(radius=140, load=load) for load in (25, 50, 100, 150))],
    "edge": [*(Star(senders=1, radius=radius, load=20) for radius in (160, 168)),
             *(Star(senders=1, radius=178, load=load) for load in (20, 50, 80)),
             *(Star(senders=5, radius=178, load=load) for load in (20, 50))],
}

# Debian has no ns-3.48, so its delivery, mean and p95 on the default star are recorded here, by load.
RELEASE_3_48 = {25: (0.9999, 4.55, 7.97), 50: (0.9981, 5.12, 10.83), 100: (0.9839, 6.59, 17.01),
                150: (0.9421, 8.49, 22.75), 200: (0.8733, 10.73, 28.06), 300: (0.6941, 15.44, 40.84)}

HEADINGS = ["Senders", "Radius, m", "Payload", "Frames/s", "Delivery", "Mean latency, ms", "p95, ms", "Verdict"]


def on_ns3(ns3: pathlib.Path, star: Star, seed: int) -> StarResult:
    """ns-3 takes nearly all the time, so its answers are kept until its program changes."""
    key = hashlib.sha256(ns3.read_bytes() + repr((star, seed)).encode()).hexdigest()
    kept = BUILDS / "ns3" / f"{key}.json"
    if not kept.exists():
        kept.parent.mkdir(parents=True, exist_ok=True)
        unfinished = kept.with_suffix(".part")
        unfinished.write_text(json.dumps(harness.star_on_ns3(ns3, star, seed)))
        unfinished.replace(kept)
    return StarResult(*json.loads(kept.read_text()))


def mean_over_seeds(simulate: Callable[[int], StarResult]) -> StarResult:
    return StarResult(*map(statistics.fmean, zip(*in_parallel(simulate, SEEDS))))


def compare(table: Table, star: Star, ours: StarResult, theirs: StarResult) -> None:
    table.judge(abs(ours.delivery - theirs.delivery) <= DELIVERY_TOLERANCE
                and abs(ours.mean_ms / theirs.mean_ms - 1) <= LATENCY_TOLERANCE,
                star.senders, star.radius, star.payload, star.load, f"{ours.delivery:.3f} / {theirs.delivery:.3f}",
                f"{ours.mean_ms:.2f} / {theirs.mean_ms:.2f}", f"{ours.p95_ms:.1f} / {theirs.p95_ms:.1f}")


def tables(tasim: Tasim) -> Iterator[Table]:
    ns3 = harness.find_ns3()

    @functools.cache
    def ours(star: Star) -> StarResult:
        return mean_over_seeds(functools.partial(harness.star_on_tasim, tasim.path, star))

    for layout, stars in LAYOUTS.items():
        table = Table(f"ns3-{layout}", HEADINGS)
        for star in stars:
            compare(table, star, ours(star), mean_over_seeds(functools.partial(on_ns3, ns3, star)))
        yield table
    table = Table("ns3-recorded", HEADINGS)
    for load, figures in RELEASE_3_48.items():
        compare(table, Star(load=load), ours(Star(load=load)), StarResult(None, None, *figures))
    yield table
