# A phone walks 480 m down a street of routers and back, in touch with the gateway all the way.
# Each time it loses its parent it rejoins through another: see nodes.phone.nwk.parent_changes.
version: 1
name: walking-terminal
duration: 12min
seed: 1

radio:
  rssi_noise: 2dB

nodes:
  gateway: {device: access_point, role: coordinator, position: [0, 0]}
  lamps:
    count: 8
    device: range_extender
    role: router
    placement: {type: line, from: [60, 0], to: [480, 0]}
  phone:
    device: mobile_terminal
    role: end_device
    position: [0, 10]
    mobility: {model: waypoints, speed: 1.4m/s, waypoints: [[480, 10], [0, 10]]}

traffic:
  up:   {type: datagram, from: phone, to: gateway, size: 40, interval: 1s, aps_ack: true, start: 1s, stop: 700s}
  down: {type: datagram, from: gateway, to: phone, size: 40, interval: 2s, aps_ack: true, start: 1.5s, stop: 700s}

expect:
  - nodes.phone.nwk.parent_changes >= 4
  - flows.up.delivery_ratio >= 0.99
  - flows.down.delivery_ratio >= 0.98
