# 300 factory-new nodes on a fairground 450 m square are switched on within a minute, and form one network.
# Everything they ask of the trust center goes over its many-to-one routes: try nodes.gateway.nwk.concentrator=none.
version: 1
name: large-join
duration: 10min
seed: 1

radio:
  shadowing: 2dB
  rssi_noise: 1dB
network:
  start: join
  permit_join: 10min

nodes:
  gateway:
    device: access_point
    role: coordinator
    nwk: {concentrator: high_ram, source_route_table_size: 300}
  routers:
    count: 60
    device: range_extender
    role: router
    placement: {type: grid, columns: 8, spacing: 60m}
    power_on_within: 1min
  terminals:
    count: 179
    device: mobile_terminal
    role: end_device
    placement: {type: random, width: 420m, height: 420m}
    power_on_within: 1min
  tags:
    count: 60
    device: mobile_terminal
    role: sleepy_end_device
    placement: {type: random, width: 420m, height: 420m}
    power_on_within: 1min

traffic:
  reports: {type: datagram, from: [terminals, tags], to: gateway, size: 20, interval: 2min, aps_ack: true, start: 6min, stop: 9min}

expect:
  - network.joined == 300
  - network.max_depth >= 4
  - flows.reports.delivery_ratio >= 0.98
