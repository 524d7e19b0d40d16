"""The completion time of a Partition transfer over one clean, secured hop, against a count of its frames."""

import itertools
import math
import statistics
from collections.abc import Iterator
from typing import NamedTuple

import standard
from layouts import quiet
from page import Table, deviation
from program import Tasim, in_parallel

DELAYS_MS = (1, 5, 20, 50, 100, 255)
WINDOWS = (0, 1, 10, 100, 255)
BLOCK_SIZES = (10, 40, 75)
BLOCK_COUNTS = (13, 200, 1280)
# Wider than elsewhere, because there are hundreds of transfers.
STANDARD_ERRORS = 4.5

ACK_WAIT_MS = 1600
ZCL_FRAME = standard.HEADERS["network"] + 3
# Each starts with a cluster identifier, except the Default Response. The read names one 16-bit attribute; the
# write has three of 8 bits and one of 16.
HANDSHAKE_PAYLOADS = (2 + 2, 2 + 6, 2 + 3 * 4 + 5, 2)


class Transfer(NamedTuple):
    delay_ms: int
    window: int
    block_size: int
    blocks: int

    @property
    def saturates_nack_timeout(self) -> bool:
        """The receiver then asks for blocks that are still on their way, which the arithmetic leaves out."""
        return self.window < self.blocks and ACK_WAIT_MS + self.delay_ms * self.window > 65_535

    def __str__(self) -> str:
        return f"{self.blocks} blocks of {self.block_size} bytes at {self.delay_ms} ms with a window of {self.window}"


def width(number: int) -> int:
    return 1 if number < 256 else 2


def pause_after(transfer: Transfer, sent: int) -> float:
    """From the MAC acknowledgement of the latest block to the next one's backoff."""
    delay = 1000 * transfer.delay_ms
    if transfer.window == 0 or sent % transfer.window:
        return delay
    multiple_ack = standard.SHORT_SPACE + standard.turn(ZCL_FRAME + 1 + width(sent - 1)) - standard.mean_backoff()
    return statistics.fmean(max(delay, multiple_ack + periods * standard.BACKOFF_PERIOD) for periods in range(8))


def calculated_s(transfer: Transfer) -> float:
    handshake = sum(standard.turn(ZCL_FRAME + payload) for payload in HANDSHAKE_PAYLOADS)
    # Options, the indicator (which in block 0 is the count), a length and the data.
    blocks = sum(standard.one_way(ZCL_FRAME + 1 + width(index or transfer.blocks) + 1 + transfer.block_size)
                 for index in range(transfer.blocks))
    pauses = sum(standard.ACKNOWLEDGEMENT + pause_after(transfer, sent) for sent in range(1, transfer.blocks))
    return (handshake + blocks + pauses) / 1e6


def allowed_s(transfer: Transfer) -> float:
    multiple_acks = transfer.blocks // transfer.window if transfer.window else 0
    return STANDARD_ERRORS * standard.backoff_error(len(HANDSHAKE_PAYLOADS) + transfer.blocks + multiple_acks) / 1e6


def measured_s(tasim: Tasim, transfer: Transfer, seed: int) -> float:
    flow = tasim.flow(quiet({
        "duration": "10min", "seed": seed,
        "nodes": {"card": {"role": "coordinator"}, "phone": {"role": "end_device", "position": [5, 0]}},
        "traffic": {"test": {"type": "partition", "from": "phone", "to": "card", "start": "1s",
                             "InterframeDelay": transfer.delay_ms, "NumberOfACKFrame": transfer.window,
                             "PartitionedFrameSize": transfer.block_size, "LargeFrameSize": transfer.blocks}}}))
    return flow["completion_time_s"] or math.inf


def tables(tasim: Tasim) -> Iterator[Table]:
    grid = list(itertools.starmap(Transfer, itertools.product(DELAYS_MS, WINDOWS, BLOCK_SIZES, BLOCK_COUNTS)))
    measured = dict(zip(grid, in_parallel(lambda job: measured_s(tasim, job[1], job[0]), enumerate(grid, 1))))
    calculated = {transfer: calculated_s(transfer) for transfer in grid}
    missed = [each for each in grid if abs(measured[each] - calculated[each]) > allowed_s(each)]
    worst = max(grid, key=lambda each: abs(measured[each] - calculated[each]))

    table = Table("partition", ["InterframeDelay", *(f"Window {window}" for window in WINDOWS)],
                  misses=sum(not each.saturates_nack_timeout for each in missed))
    for delay_ms in DELAYS_MS:
        row = [Transfer(delay_ms, window, max(BLOCK_SIZES), max(BLOCK_COUNTS)) for window in WINDOWS]
        table.add(f"{delay_ms} ms", *(f"{measured[each]:.2f} / {calculated[each]:.2f}" for each in row))
    table.note = (f"Of all {len(grid)} transfers, {len(grid) - len(missed)} match. The largest difference is "
                  f"{1000 * abs(measured[worst] - calculated[worst]):.0f} ms, for {worst}.")
    table.note += "".join(f"\n- **Miss**, by {deviation(measured[each], calculated[each], 1)}: {each}."
                          + (" NACKTimeout is saturated." if each.saturates_nack_timeout else "") for each in missed)
    yield table
