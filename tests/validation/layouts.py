"""Scenarios that several parts share. The measured flow is always named `test`."""

from program import Json


def datagrams(sender: str, receivers: str, size: int, **keys: object) -> Json:
    return {"type": "datagram", "from": sender, "to": receivers, "size": size, **keys}


def chain(hops: int, seconds: float, size: int, **flow_keys: object) -> Json:
    """Routers n1, n2... and the coordinator n0, each hearing only its neighbours. The far end sends to n0.

    One message goes ahead to discover the routes, and the flow starts at 10 s, once that flood is over."""
    far_end = f"n{hops}"
    return {
        "duration": f"{10 + seconds}s",
        "nodes": {f"n{i}": {"role": "router" if i else "coordinator", "position": [10_000 * i, 0]}
                  for i in range(hops + 1)},
        "environment": {"links": [{"from": f"n{i}", "to": f"n{i + 1}", "loss": 60} for i in range(hops)]},
        "traffic": {"routes": datagrams(far_end, "n0", 8, interval="1s", count=1, echo=True),
                    "test": datagrams(far_end, "n0", size, start="10s", **flow_keys)},
    }


def quiet(scenario: Json) -> Json:
    """Without link status frames, which the arithmetic does not count."""
    return scenario | {"nwk": scenario.get("nwk", {}) | {"link_status_period": "0s"}}


def probes(sender: str, receivers: str, size: int, count: int, start_us: int = 1_000_000) -> Json:
    """One-hop broadcasts, 10 ms apart. In a `probed` scenario each is exactly one frame."""
    return datagrams(sender, receivers, size, delivery="broadcast", radius=1, interval="10ms", count=count,
                     start=f"{start_us}us")


def probed(count: int, nodes: Json, traffic: Json, **sections: object) -> Json:
    """Long enough for `count` probes, which go unsecured, unrepeated and without backoff."""
    return quiet({"duration": f"{2000 + 10 * count}ms", "network": {"security": "none"}, "mac": {"min_be": 0},
                  "nwk": {"broadcast_retries": 0, "broadcast_delivery_time": "100ms"},
                  "nodes": nodes, "traffic": traffic, **sections})
