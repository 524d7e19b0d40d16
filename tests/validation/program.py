"""Running tasim as a user does, and reading its results and captures."""

import concurrent.futures
import json
import os
import pathlib
import struct
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

import harness

Json = dict[str, Any]
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

BUILDS = harness.ROOT / "build-validation"
PCAP_HEADER_SIZE = 24
TAP_SIGNAL_STRENGTH = 1


class RunError(Exception):
    pass


class Frame(NamedTuple):
    start_us: int
    rssi_dbm: float
    psdu: bytes

    @property
    def is_ack(self) -> bool:
        return self.psdu[0] & 7 == 2


def tap_fields(header: bytes) -> Iterator[tuple[int, bytes]]:
    at = 4
    while at < len(header):
        kind, length = struct.unpack_from("<HH", header, at)
        yield kind, header[at + 4:at + 4 + length]
        at += 4 + (length + 3) // 4 * 4


def read_capture(capture: bytes) -> Iterator[Frame]:
    """The frames of a little-endian pcap file with IEEE 802.15.4 TAP headers."""
    at = PCAP_HEADER_SIZE
    while at < len(capture):
        seconds, microseconds, length, _ = struct.unpack_from("<4I", capture, at)
        record = capture[at + 16:at + 16 + length]
        (header_size,) = struct.unpack_from("<H", record, 2)
        (rssi_dbm,) = struct.unpack("<f", dict(tap_fields(record[:header_size]))[TAP_SIGNAL_STRENGTH])
        yield Frame(seconds * 1_000_000 + microseconds, rssi_dbm, record[header_size:])
        at += 16 + length


class Tasim(NamedTuple):
    path: pathlib.Path
    vector: str = ""

    def results(self, scenario: Json) -> Json:
        return json.loads(self.output(scenario, "results.json", "--no-trace"))

    def flow(self, scenario: Json) -> Json:
        """The results of the flow named `test`."""
        return self.results(scenario)["flows"]["test"]

    def capture(self, scenario: Json) -> list[Frame]:
        return list(read_capture(self.output(scenario, "trace.pcap")))

    def output(self, scenario: Json | pathlib.Path, name: str, *options: str) -> bytes:
        """One of the files that a run writes. Warnings and failed expectations are no concern."""
        environment = os.environ | ({"TASIM_VECTOR": self.vector} if self.vector else {})
        with tempfile.TemporaryDirectory() as folder:
            file, out = pathlib.Path(folder, "validation.yaml"), pathlib.Path(folder, "out")
            if isinstance(scenario, pathlib.Path):
                file = scenario
            else:
                file.write_text(json.dumps(scenario))
            run = subprocess.run([self.path, "run", file, "--out", out, *options], env=environment, text=True,
                                 capture_output=True, check=False)
            if run.returncode not in (0, 1):
                raise RunError(f"{self.path} ended with status {run.returncode}: {run.stderr.strip()}")
            return (out / name).read_bytes()


def in_parallel(work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, items))
