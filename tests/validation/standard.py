"""Arithmetic from IEEE 802.15.4-2006 and the Zigbee frame formats. Nothing here comes from the simulator.

Times are in microseconds and sizes in bytes."""

import math

from numerics import solve

BYTE = 32
PHY_HEADER = 6
BACKOFF_PERIOD = 320
CCA = 128
TURNAROUND = 192
SHORT_SPACE = 192
LONG_SPACE = 640
ACKNOWLEDGEMENT = TURNAROUND + (PHY_HEADER + 5) * BYTE
MIN_BE = 3

# MAC with its FCS, NWK and APS; then each layer's auxiliary header and MIC.
HEADERS = {"none": 11 + 8 + 8, "network": 11 + 8 + 8 + 18, "network and link": 11 + 8 + 8 + 18 + 9}


def airtime(psdu: int) -> int:
    return (PHY_HEADER + psdu) * BYTE


def mean_backoff(exponent: int = MIN_BE) -> float:
    return (2**exponent - 1) / 2 * BACKOFF_PERIOD


def backoff_error(frames: float, exponent: int = MIN_BE) -> float:
    """The standard deviation of the sum of so many backoffs."""
    return BACKOFF_PERIOD * math.sqrt(frames * (4**exponent - 1) / 12)


def one_way(psdu: int, exponent: int = MIN_BE) -> float:
    """The mean time from the start of the backoff to the end of the frame, on a silent channel."""
    return mean_backoff(exponent) + CCA + TURNAROUND + airtime(psdu)


def turn(psdu: int) -> float:
    """The same, and on until the receiver has acknowledged the frame and may start a backoff of its own."""
    return one_way(psdu) + ACKNOWLEDGEMENT + SHORT_SPACE


def from_db(db: float) -> float:
    return 10**(db / 10)


def bit_error_rate(sinr_db: float) -> float:
    """O-QPSK at 2.4 GHz, E.4.1.7."""
    terms = ((-1)**k * math.comb(16, k) * math.exp(20 * from_db(sinr_db) * (1 / k - 1)) for k in range(2, 17))
    return 8 / 15 / 16 * math.fsum(terms)


def packet_error_rate(sinr_db: float, exposed: int) -> float:
    return 1 - (1 - bit_error_rate(sinr_db))**(8 * exposed)


def snr_at_sensitivity() -> float:
    """Where 1 % of 20-byte frames are lost, in dB."""
    return solve(lambda snr_db: packet_error_rate(snr_db, 20), 0.01, -3, 3)
