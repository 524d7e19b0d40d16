# A small shop to edit: tills report to a gateway, and a phone reaches it through a relay.
# `tasim check FILE` finds mistakes, and `tasim schema --markdown` lists every key.
version: 1
duration: 2min              # simulated time; quantities carry their units
seed: 1                     # the same seed gives the same run

radio:
  tx_power: 0dBm            # reaches about 100 m
  rssi_noise: 1dB           # a fresh offset for each frame and receiver

network:
  start: commissioned       # or join, to start every node factory-new

nodes:                      # positions are in metres
  gateway: {device: access_point, role: coordinator, position: [0, 0]}
  relay:   {device: range_extender, role: router, position: [60, 0]}
  phone:   {device: mobile_terminal, role: end_device, position: [120, 0]}
  tills:                    # a group: tills[0] to tills[3]
    count: 4
    device: mobile_terminal
    role: end_device
    placement: {type: ring, center: [0, 0], radius: 10m}

traffic:
  sales: {type: datagram, from: tills, to: gateway, size: 30, interval: 1s, arrivals: poisson, stop: 110s}
  orders:
    type: datagram
    from: phone
    to: gateway
    size: 60                # bytes of APS payload
    interval: 2s
    aps_ack: true           # acknowledge and retry end to end
    stop: 110s

# events:                   # take the comment marks away to see the phone cut off
#   - {at: 60s, power_off: relay}

expect:                     # paths into results.json; one that fails gives exit status 1
  - flows.sales.delivery_ratio >= 0.98
  - flows.orders.delivery_ratio >= 0.98
  - flows.orders.latency_ms.p50 < 50
