# Three SIM cards log in at one PC's reader within a second. The reader holds one card at a time, and each
# response is too long for one frame.
version: 1
name: mobile-office
duration: 1min
seed: 1

nodes:
  pc: {device: pc_smart_card_reader, role: coordinator, position: [0, 0]}
  sims:
    count: 3
    device: sim_card
    role: end_device
    placement: {type: ring, center: [0, 0], radius: 2m}

traffic:
  login:
    type: iso7816
    from: sims
    to: pc
    start: 1s
    stagger: 300ms
    apdus: 5
    command_size: 37
    response_size: 254
    card_time: 150ms
    attempts: 20

expect:
  - flows.login.delivered == 3
  - flows.login.apdus_answered == 15
  - flows.login.busy_refusals >= 2
  - flows.login.ejections == 0
  - flows.login.round_trip_ms.p95 < 500
