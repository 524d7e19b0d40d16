"""The RSSI in a receiver's capture, against the distributions that the scenario asked for."""

import math
import statistics
from collections.abc import Iterator

from layouts import probed, probes
from numerics import SIGNIFICANCE, STANDARD_ERRORS, Cdf, chi_square_p, gamma_cdf, shown_p
from page import Table
from program import Json, Tasim
from standard import from_db

FRAMES = 20_000
LINKS = 4000
# So far above the noise that even deep fades are received, and between two integers to test the rounding.
METRES = 1.3
MEAN_DBM = -40 - 30 * math.log10(METRES)
RECEIVER = {"receiver": {"role": "coordinator"}}


def normal(deviation_db: float) -> Cdf:
    return statistics.NormalDist(MEAN_DBM, deviation_db).cdf


def rayleigh(dbm: float) -> float:
    return -math.expm1(-from_db(dbm - MEAN_DBM))


def rician(k_db: float) -> Cdf:
    """The power is a noncentral chi-square variable, which is a Poisson mixture of gamma variables."""
    k = from_db(k_db)
    weights = [math.exp(j * math.log(k) - k - math.lgamma(j + 1)) for j in range(100)]
    return lambda dbm: sum(weight * gamma_cdf(j + 1, (k + 1) * from_db(dbm - MEAN_DBM))
                           for j, weight in enumerate(weights))


def with_noise(cdf: Cdf, deviation_db: float) -> Cdf:
    offsets = [statistics.NormalDist(0, deviation_db).inv_cdf((i + 0.5) / 1000) for i in range(1000)]
    return lambda dbm: statistics.fmean(cdf(dbm - offset) for offset in offsets)


def heard(tasim: Tasim, scenario: Json) -> list[int]:
    return [round(frame.rssi_dbm) for frame in tasim.capture(scenario | {"capture": {"node": "receiver"}})]


def over_time(tasim: Tasim, seed: int, radio: Json) -> list[int]:
    nodes = RECEIVER | {"sender": {"role": "router", "position": [METRES, 0]}}
    traffic = {"test": probes("sender", "receiver", 5, FRAMES)}
    return heard(tasim, probed(FRAMES, nodes, traffic, seed=seed, radio=radio))


def over_links(tasim: Tasim, seed: int, radio: Json) -> list[int]:
    """One frame from each node of a ring, in turn. The rings are small because every node hears every frame."""
    senders, samples = 100, []
    nodes = RECEIVER | {"ring": {"role": "router", "count": senders, "placement": {"type": "ring", "radius": METRES}}}
    traffic = {f"probe{i}": probes(f"ring[{i}]", "receiver", 5, 1, 1_000_000 + 10_000 * i) for i in range(senders)}
    for ring in range(LINKS // senders):
        samples += heard(tasim, probed(senders, nodes, traffic, seed=1000 * seed + ring, radio=radio))
    return samples


def fading(model: str, **keys: object) -> Json:
    return {"fading": {"model": model, **keys}}


def tables(tasim: Tasim) -> Iterator[Table]:
    # The last of each row is a near miss, which the same samples must rule out.
    cases = [
        ("`rssi_noise` 2 dB", over_time, {"rssi_noise": 2}, normal(2), ("2.1 dB", normal(2.1))),
        ("`rssi_noise` 6 dB", over_time, {"rssi_noise": 6}, normal(6), ("6.3 dB", normal(6.3))),
        ("`shadowing` 4 dB, over links", over_links, {"shadowing": 4}, normal(4), ("4.5 dB", normal(4.5))),
        ("Rayleigh", over_time, fading("rayleigh"), rayleigh, ("K = 0 dB", rician(0))),
        ("Rayleigh, held, over links", over_links, fading("rayleigh", coherence_time="1s"), rayleigh,
         ("K = 3 dB", rician(3))),
        ("Rician, K = 6 dB", over_time, fading("rician", k_factor=6), rician(6), ("K = 6.5 dB", rician(6.5))),
        ("Rician, K = 12 dB", over_time, fading("rician", k_factor=12), rician(12), ("K = 12.5 dB", rician(12.5))),
        ("Rayleigh and `rssi_noise` 3 dB", over_time, fading("rayleigh") | {"rssi_noise": 3},
         with_noise(rayleigh, 3), ("no noise", rayleigh)),
    ]
    table = Table("distributions", ["Setting", "Frames", "p", "Control", "Its p", "Serial correlation", "Verdict"])
    for seed, (name, sample, radio, cdf, (control_name, control)) in enumerate(cases, 1):
        samples = sample(tasim, seed, radio)
        p, control_p = chi_square_p(samples, cdf), chi_square_p(samples, control)
        serial = statistics.correlation(samples[:-1], samples[1:])
        independent = abs(serial) <= STANDARD_ERRORS / math.sqrt(len(samples))
        table.judge(control_p < SIGNIFICANCE <= p and independent,
                    name, f"{len(samples):,}", shown_p(p), control_name, shown_p(control_p), f"{serial:+.3f}")
    yield table
