# Three trolleys move about a 30 m by 20 m warehouse with six anchors on its walls. The gateway locates each one
# every 10 s, and tells it where it is. Try --set radio.shadowing=4dB, or --set nwk.broadcast_table_size=16.
# The warning is due: anchors announce themselves to a server, which the profile does not list for a gateway.
version: 1
name: indoor-location
duration: 5min
seed: 1

radio:
  shadowing: 1.5dB
  rssi_noise: 2dB

nwk:
  broadcast_table_size: 48  # every ping is a broadcast, and keeps its entry for 9 s

nodes:
  gateway: {device: rssi_location_gateway, role: coordinator, position: [15, 10, 3]}
  anchors:
    count: 6
    device: rssi_anchor_node
    role: router
    placement:
      type: list
      positions: [[0, 0, 3], [15, 0, 3], [30, 0, 3], [30, 20, 3], [15, 20, 3], [0, 20, 3]]
  trolleys:
    count: 3
    device: rssi_location_node
    role: router
    placement: {type: list, positions: [[5, 5, 1], [20, 12, 1], [26, 4, 1]]}
    mobility: {model: random_waypoint, area: [[2, 2, 1], [28, 18, 1]], speed: 0.5m/s, pause: 15s}

traffic:
  tracking:
    type: location
    gateway: gateway
    anchors: anchors
    targets: trolleys
    pings: 5
    tell_targets: true
    start: 5s
    stop: 290s
    interval: 10s
    stagger: 3s

expect:
  - flows.tracking.delivery_ratio >= 0.9
  - flows.tracking.error_m.p50 < 2.5
  - flows.tracking.error_m.p95 < 5
  - flows.tracking.anchors_used > 5.5
  - flows.tracking.positions_told >= 77
