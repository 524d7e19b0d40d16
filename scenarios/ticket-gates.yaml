# Rush hour: 150 passengers pay at six gates within a minute, on a noisy channel. Most have the gate charge
# them; the rest pay through their own bank. One gate loses power for two seconds. Nobody pays twice.
version: 1
name: ticket-gates
duration: 100s
seed: 1

radio:
  rssi_noise: 2dB

nodes:
  office:
    device: pay_controller
    role: coordinator
    position: [0, 45]
    # Every passenger asks this trust center for a key. Without source routes its route discoveries jam the hall.
    nwk: {concentrator: high_ram}
  gates:
    count: 6
    device: ticketing_machine
    role: router
    placement: {type: line, from: [-15, 0], to: [15, 0]}
    clusters:
      payment: {ServiceID: 7, Price: 250}
  commuters:
    count: 120
    device: mobile_terminal
    role: end_device
    placement: {type: random, width: 36m, height: 8m, center: [0, -6]}
  visitors:
    count: 30
    device: mobile_terminal
    role: end_device
    placement: {type: random, width: 36m, height: 8m, center: [0, -6]}

traffic:
  season: {type: payment, from: commuters, to: gates, start: 1s, spread: 1min, attempts: 8}
  single:
    type: payment
    from: visitors
    to: gates
    transfer_by: buyer
    bank_time: 800ms
    wrong_good: 15%
    start: 1s
    spread: 1min
    attempts: 8

events:
  - {at: 0s, drop: {cluster: payment, probability: 3%}}
  - {at: 30s, power_off: 'gates[2]'}
  - {at: 32s, power_on: 'gates[2]'}

expect:
  - flows.season.delivered == 120
  - flows.season.amount_charged == 30000
  - flows.season.double_charges == 0
  - flows.season.unpaid_goods == 0
  - flows.season.latency_ms.p50 < 1000
  - flows.single.delivered >= 20
  - flows.single.double_charges == 0
  - flows.single.paid_not_delivered == 0
