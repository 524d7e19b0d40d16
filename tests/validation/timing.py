"""The saturated link and round trips over several hops, against the standard's timing."""

import collections
from collections.abc import Iterator

import standard
from layouts import chain, quiet
from numerics import SIGNIFICANCE, STANDARD_ERRORS, chi_square_p, shown_p
from page import Table, deviation
from program import Json, Tasim

SECONDS = 200
ECHOES = 2000


def saturated(size: int, security: str, min_be: int) -> Json:
    scenario = chain(1, SECONDS, size, arrivals="saturated", link_key=security == "network and link")
    return quiet(scenario | {"network": {"security": security.split()[0]}, "mac": {"min_be": min_be}})


def throughput(tasim: Tasim) -> Table:
    table = Table("saturated-link", ["Payload", "Security", "`min_be`", "Cycle, us", "Calculated, kbit/s",
                                     "tasim, kbit/s", "Verdict"])
    for size, security, min_be in ((82, "network", 3), (100, "none", 3), (73, "network and link", 3),
                                   (10, "network", 3), (82, "network", 0), (82, "network", 5)):
        psdu = size + standard.HEADERS[security]
        cycle = standard.one_way(psdu, min_be) + standard.ACKNOWLEDGEMENT + standard.LONG_SPACE
        calculated = 8000 * size / cycle
        measured = tasim.flow(saturated(size, security, min_be))["goodput_kbps"]
        run_us = SECONDS * 1e6
        allowed = (STANDARD_ERRORS * standard.backoff_error(run_us / cycle, min_be) + cycle) / run_us
        table.judge(abs(measured / calculated - 1) <= allowed,
                    size, security, min_be, f"{cycle:.0f}", f"{calculated:.2f}", f"{measured:.2f}")
    return table


def spacing(tasim: Tasim) -> Table:
    frames = [frame for frame in tasim.capture(saturated(82, "network", 3)) if frame.start_us >= 10_000_000]
    gaps: dict[bool, list[int]] = collections.defaultdict(list)
    for earlier, later in zip(frames, frames[1:]):
        gaps[later.is_ack].append(later.start_us - earlier.start_us - standard.airtime(len(earlier.psdu)))
    least = standard.LONG_SPACE + standard.CCA + standard.TURNAROUND
    allowed = {least + periods * standard.BACKOFF_PERIOD for periods in range(8)}
    p = chi_square_p([(gap - least) // standard.BACKOFF_PERIOD for gap in gaps[False]], lambda x: (x + 0.5) / 8)

    def listed(values: set[int]) -> str:
        return f"{min(values)} to {max(values)} us, {len(values)} values" if len(values) > 1 else f"{min(values)} us"

    table = Table("frame-spacing", ["In the first row's capture", "Calculated", "tasim", "Verdict"])
    for name, calculated, seen in (("Frame to acknowledgement", {standard.TURNAROUND}, set(gaps[True])),
                                   ("Acknowledgement to next frame", allowed, set(gaps[False]))):
        table.judge(seen == calculated, name, listed(calculated), listed(seen))
    table.judge(p >= SIGNIFICANCE, f"{len(gaps[False]):,} backoffs", "uniform", f"p = {shown_p(p)}")
    return table


def round_trips(tasim: Tasim) -> Table:
    table = Table("round-trip", ["Hops", "Calculated, ms", "tasim, ms", "Difference", "Verdict"])
    psdu = 50 + standard.HEADERS["network"]
    for hops in (1, 2, 4, 7):
        calculated = ((2 * hops - 1) * standard.turn(psdu) + standard.one_way(psdu)) / 1000
        flow = tasim.flow(quiet(chain(hops, ECHOES / 5, 50, interval="200ms", echo=True)))
        measured = flow["round_trip_ms"]["mean"]
        allowed = STANDARD_ERRORS * standard.backoff_error(2 * hops * ECHOES) / ECHOES / 1000
        table.judge(flow["echoes"] == ECHOES and abs(measured - calculated) <= allowed,
                    hops, f"{calculated:.2f}", f"{measured:.2f}", deviation(measured, calculated, 2))
    return table


def tables(tasim: Tasim) -> Iterator[Table]:
    for table in (throughput, spacing, round_trips):
        yield table(tasim)
