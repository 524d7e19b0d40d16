"""Published measurements of real radios. docs/validation.md gives the sources and what had to be assumed."""

from collections.abc import Iterator
from typing import NamedTuple

from layouts import chain, datagrams
from numerics import solve
from page import Table, deviation
from program import Json, Tasim, in_parallel

TOLERANCE = 0.1
BOUND_MS = 200
RELIABLE = 0.99
MULTICASTS = 300


def near(simulated: float, published: float) -> bool:
    return abs(simulated / published - 1) <= TOLERANCE


def espressif(tasim: Tasim) -> Table:
    def offered_every(interval: str) -> Json:
        return tasim.flow(chain(1, 100, 82, interval=interval, radius=2))

    table = Table("espressif", ["Case", "Reported, kbit/s", "tasim, kbit/s", "Difference", "Verdict"])
    ceiling = offered_every("6ms")["goodput_kbps"]
    for case, reported, simulated in (("A frame every 10 ms, all carried", 65.6, offered_every("10ms")["goodput_kbps"]),
                                      ("Ceiling, with a 1000 Hz system tick", 95, ceiling),
                                      ("Ceiling, with a 100 Hz system tick", 85, ceiling)):
        table.judge(near(simulated, reported), case, reported, f"{simulated:.1f}", deviation(simulated, reported))
    return table


class XBee(NamedTuple):
    """Its frames carry both IEEE addresses, which ours make up for with 16 more bytes of payload, not counted."""
    security: str
    payload: int
    router_kbps: int
    to_end_device_kbps: int
    from_end_device_kbps: int
    four_hops_kbps: int


class Reading(NamedTuple):
    """One guess at what Digi's text leaves open."""
    name: str
    at_every_node: bool
    aps_ack: bool


XBEES = (XBee("none", 84, 35, 25, 21, 10), XBee("network", 66, 19, 16, 16, 5))
READINGS = (Reading("Every node, APS acks", True, True), Reading("Sender only, APS acks", False, True),
            Reading("Sender only, no APS acks", False, False))


def with_processing_delay(scenario: Json, delay_ms: float) -> Json:
    delay = {"processing_delay": f"{round(1000 * delay_ms)}us"}
    return scenario | {"nodes": {name: node | delay for name, node in scenario["nodes"].items()}}


def xbee_kbps(tasim: Tasim, xbee: XBee, reading: Reading, delay_ms: float, hops: int, end_device: str = "") -> float:
    size = xbee.payload + 16
    pause = {} if reading.at_every_node else {"interval": f"{round(1000 * delay_ms)}us"}
    scenario = chain(hops, 100, size, arrivals="saturated", aps_ack=reading.aps_ack, **pause)
    scenario["network"] = {"security": xbee.security}
    if end_device:
        scenario["nodes"]["n1"]["role"] = "end_device"
    if end_device == "To":
        scenario["traffic"]["test"] |= {"from": "n0", "to": "n1"}
    flow = tasim.flow(with_processing_delay(scenario, delay_ms if reading.at_every_node else 0))
    return flow["goodput_kbps"] * xbee.payload / size


def fitted_delay_ms(tasim: Tasim, xbee: XBee, reading: Reading) -> float:
    return solve(lambda delay_ms: xbee_kbps(tasim, xbee, reading, delay_ms, 1), xbee.router_kbps, 0, 32, steps=11)


def digi(tasim: Tasim) -> Table:
    table = Table("digi", ["Delay at", "Security", "Fitted delay, ms", "Predicted path", "Digi, kbit/s",
                           "tasim, kbit/s", "Difference", "Verdict"])
    for reading in READINGS:
        for xbee in XBEES:
            delay_ms = fitted_delay_ms(tasim, xbee, reading)
            paths = [(4, "", xbee.four_hops_kbps)]
            if reading is READINGS[0]:
                paths += [(1, "To", xbee.to_end_device_kbps), (1, "From", xbee.from_end_device_kbps)]
            for hops, end_device, published in paths:
                simulated = xbee_kbps(tasim, xbee, reading, delay_ms, hops, end_device)
                table.judge(near(simulated, published), reading.name, xbee.security, f"{delay_ms:.1f}",
                            f"{end_device} an end device" if end_device else f"{hops} hops", published,
                            f"{simulated:.1f}", deviation(simulated, published))
    return table


def silicon_labs_chain(tasim: Tasim) -> Table:
    table = Table("silicon-labs-chain", ["Hops", "APS acks", "Processing delay, ms", "Echoes", "Mean, ms", "p99, ms",
                                         "Longest, ms", "Verdict"])
    slow_ms = fitted_delay_ms(tasim, XBEES[1], READINGS[0])
    for hops, aps_ack, delay_ms in ((1, False, 0), (3, False, 0), (6, False, 0), (6, True, 0), (6, False, slow_ms),
                                    (6, True, slow_ms)):
        scenario = chain(hops, 1000, 16, interval="997ms", count=1000, echo=True, aps_ack=aps_ack)
        flow = tasim.flow(with_processing_delay(scenario | {"preset": "emberznet"}, delay_ms))
        trip = flow["round_trip_ms"]
        table.judge(trip["p99"] < BOUND_MS and flow["echoes"] >= RELIABLE * flow["offered"],
                    hops, "yes" if aps_ack else "no", f"{delay_ms:.1f}", f"{flow['echoes']} of {flow['offered']}",
                    *(f"{trip[figure]:.1f}" for figure in ("mean", "p99", "max")))
    return table


def office(nodes: int, length: int, size: int, interval_ms: int) -> Json:
    """Routers at random over a floor 40 m wide, with the sender in a corner and one Wi-Fi access point."""
    floor = {"type": "random", "center": [length / 2, 20], "width": length, "height": 40}
    return {
        "duration": f"{40_000 + MULTICASTS * interval_ms}ms", "preset": "emberznet",
        "radio": {"path_loss": {"exponent": 3.5}, "shadowing": 4, "rssi_noise": 2},
        "nwk": {"neighbor_table_size": 26, "broadcast_table_size": 200},
        "environment": {"wifi": [{"position": [length / 2, 20], "channel": 3, "duty_cycle": "5%"}]},
        "nodes": {"switch": {"role": "coordinator"},
                  "lights": {"role": "router", "count": nodes - 1, "placement": floor}},
        "traffic": {"test": datagrams("switch", "lights", size, delivery="group", start="30s", count=MULTICASTS,
                                      interval=f"{interval_ms}ms")},
    }


def silicon_labs_multicast(tasim: Tasim) -> Table:
    table = Table("silicon-labs-multicast", ["Nodes", "Floor, m", "Payload", "Interval, ms", "Delivery", "Mean hops",
                                             "Mean, ms", "p99, ms", "Longest, ms", "Verdict"])
    cases = [(nodes, 60, 25, 2000) for nodes in (25, 50, 100)]
    cases += [(200, 60, size, 2000) for size in (5, 25, 50)] + [(200, 200, 25, 2000), (200, 60, 25, 200)]
    flows = in_parallel(lambda case: tasim.flow(office(*case)), cases)
    for (nodes, length, size, interval_ms), flow in zip(cases, flows):
        latency = flow["latency_ms"]
        table.judge(latency["p99"] < BOUND_MS and flow["delivery_ratio"] >= RELIABLE,
                    nodes, f"{length} x 40", size, interval_ms, f"{flow['delivery_ratio']:.4f}",
                    f"{flow['hops']['mean']:.1f}", *(f"{latency[figure]:.0f}" for figure in ("mean", "p99", "max")))
    return table


def tables(tasim: Tasim) -> Iterator[Table]:
    for table in (espressif, digi, silicon_labs_chain, silicon_labs_multicast):
        yield table(tasim)
