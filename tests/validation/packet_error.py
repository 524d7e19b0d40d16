"""Frames lost against SINR, with noise and with another frame as the cause."""

from collections.abc import Iterator

import standard
from layouts import probed, probes
from numerics import SIGNIFICANCE, binomial_p, shown_p
from page import Table
from program import Json, Tasim

FRAMES = 20_000
SENSITIVITY_DBM = -100
STRONG_LINK_DB = 50
PAIR = {"receiver": {"role": "coordinator"}, "sender": {"role": "router", "position": [1, 0]}}


def wanted_frames(psdu: int) -> Json:
    return {"test": probes("sender", "receiver", psdu - standard.HEADERS["none"], FRAMES)}


def in_noise(psdu: int, snr_db: float) -> Json:
    """The sender starts nearby, since so poor a link would not be commissioned, and is then moved."""
    loss_db = -(SENSITIVITY_DBM - standard.snr_at_sensitivity() + snr_db)
    metres = 10**((loss_db - 40) / 30)
    return probed(FRAMES, PAIR, wanted_frames(psdu),
                  events=[{"at": "500ms", "move": {"node": "sender", "to": [metres, 0]}}])


def under_frame(psdu: int, sir_db: float, overlap: int) -> Json:
    """A hidden node's frame starts as many bytes before the end of each wanted frame as they are to overlap."""
    later_us = standard.airtime(psdu) - overlap * standard.BYTE
    nodes = PAIR | {"hidden": {"role": "router", "position": [10_000, 0]}}
    links = [{"from": "sender", "to": "receiver", "loss": STRONG_LINK_DB},
             {"from": "hidden", "to": "receiver", "loss": STRONG_LINK_DB + sir_db}]
    traffic = wanted_frames(psdu) | {"other": probes("hidden", "receiver", 100, FRAMES, 1_000_000 + later_us)}
    return probed(FRAMES, nodes, traffic, environment={"links": links})


def tables(tasim: Tasim) -> Iterator[Table]:
    cases = [("Noise", psdu, psdu, sinr_db, in_noise(psdu, sinr_db))
             for psdu, levels in ((32, (-3, -2, -1, 0, 1)), (127, (-2, -1, 0, 1, 2))) for sinr_db in levels]
    cases += [("Another frame", 127, overlap, sinr_db, under_frame(127, sinr_db, overlap))
              for overlap in (127, 20) for sinr_db in (-2, -1, 0, 1)]
    table = Table("packet-error", ["Against", "PSDU", "Bytes exposed", "SINR, dB", "Calculated loss", "tasim", "p",
                                   "Verdict"])
    for seed, (cause, psdu, exposed, sinr_db, scenario) in enumerate(cases, 1):
        flow = tasim.flow(scenario | {"seed": seed})
        lost = FRAMES - flow["delivered"]
        calculated = standard.packet_error_rate(sinr_db, exposed)
        p = binomial_p(lost, FRAMES, calculated)
        table.judge(flow["frames"] == FRAMES and p >= SIGNIFICANCE,
                    cause, psdu, exposed, sinr_db, f"{calculated:.4f}", f"{lost / FRAMES:.4f}", shown_p(p))
    yield table
