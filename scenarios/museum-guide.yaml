# Eight visitors walk round four halls. Each hall advertises itself, and a visitor's guide browses whichever it
# hears best. The curator's essay comes from the access point through the hall; the shop redirects to it.
# Half-way through, the access point changes the notice of every hall under a link key.
# Long contents go through Partition, which the profile lists only for the visitors: hence the warnings.
version: 1
name: museum-guide
duration: 6min
seed: 1

radio:
  rssi_noise: 2dB

nwk:
  broadcast_table_size: 32

nodes:
  office: {device: access_point, role: coordinator, position: [30, 20]}
  halls:
    count: 4
    device: information_node
    role: router
    placement: {type: list, positions: [[0, 0], [60, 0], [60, 40], [0, 40]]}
  visitors:
    count: 8
    device: mobile_terminal
    role: end_device
    placement: {type: random, center: [30, 20], width: 60m, height: 40m}
    mobility: {model: random_waypoint, area: [[0, 0], [60, 40]], speed: 0.5m/s, max_speed: 1.2m/s, pause: 20s}

traffic:
  welcome: {type: information, operation: advertise, from: halls, to: visitors, ids: 0, interval: 3s, within: 30m}
  guide:
    type: information
    from: halls
    to: visitors
    access_point: office
    server: advertised
    browse: true
    start: 5s
    stop: 340s
    interval: 12s
    stagger: 1.5s
    contents:
      - {id: 0, title: Welcome, text: Choose a subject., children: [1, 2, 3]}
      - {id: 1, title: Paintings, text: Oil and tempera., children: [10, 11]}
      - {id: 2, title: Notice, text: We close at six.}
      - {id: 3, title: Shop, size: 300, delivery: redirect}
      - {id: 10, title: Harbour at dawn, type: octets, size: 2kB}
      - {id: 11, title: The curator's essay, size: 800, delivery: forward}
  notice:
    type: information
    operation: update
    from: office
    to: halls
    secure_configuration: true
    link_key: true
    start: 3min
    stagger: 1s
    contents: {id: 2, title: Notice, text: A guided tour starts in ten minutes.}

expect:
  - flows.welcome.delivery_ratio >= 0.95
  - flows.guide.delivery_ratio >= 0.97
  - flows.guide.server_changes >= 20
  - flows.guide.forwarded >= 3
  - flows.guide.redirected >= 10
  - flows.guide.latency_ms.p50 < 100
  - flows.notice.delivered == 4
