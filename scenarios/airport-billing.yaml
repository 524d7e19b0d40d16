# Travellers pay by the second for an airport's information service. Each has 150 s of credit and wants four
# sessions of a minute; some walk off without saying so. The platform is down for half a minute.
version: 1
name: airport-billing
duration: 10min
seed: 1

nodes:
  gateway: {device: access_point, role: coordinator, position: [0, 0]}
  platform: {device: billing_unit, role: router, position: [0, 10]}
  lounges:
    count: 2
    device: access_point
    role: router
    placement: {type: line, from: [-25, 0], to: [25, 0]}
    clusters:
      billing: {ServiceID: 3, ServiceProviderID: 44, SessionInterval: 15s}
  travellers:
    count: 12
    device: mobile_terminal
    role: end_device
    placement: {type: random, width: 60m, height: 10m, center: [0, -10]}

traffic:
  lounge:
    type: billing
    from: travellers
    to: lounges
    platform: platform
    start: 1s
    spread: 30s
    count: 4
    interval: 2min
    session: 1min
    credit: 150s
    walk_away: 25%

events:
  - {at: 0s, drop: {cluster: billing, probability: 3%}}
  - {at: 70s, power_off: platform}
  - {at: 100s, power_on: platform}

expect:
  - flows.lounge.subscriptions == 12
  - flows.lounge.sessions_cut_off == 12
  - flows.lounge.lost.no_credit == 12
  - flows.lounge.sessions_expired >= 1
  - flows.lounge.seconds_charged >= 1800
  - flows.lounge.seconds_charged < 1830
  - flows.lounge.records_unsettled == 0
  - flows.lounge.double_charges == 0
