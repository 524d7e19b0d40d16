# Two games in one waiting room. Four phones answer an announcement and play with a pause, a fresh start and
# one early leaver; two others find each other by searching.
version: 1
name: waiting-room-game
duration: 2min
seed: 1

nodes:
  room: {device: access_point, role: coordinator, position: [0, 0]}
  dealer:
    device: mobile_terminal
    role: end_device
    position: [3, 0]
    clusters:
      gaming: {GameID: 7, NameOfGame: Snap, MinNbOfPlayers: 3}
  friends:
    count: 3
    device: mobile_terminal
    role: end_device
    placement: {type: ring, center: [0, 0], radius: 5m}
  white: {device: mobile_terminal, role: end_device, position: [-10, 4]}
  black: {device: mobile_terminal, role: end_device, position: [-10, 6]}

traffic:
  snap:
    type: gaming
    host: dealer
    players: friends
    start: 1s
    stop: 110s
    moves:
      - {at: 30s, player: 'friends[0]', press: pause}
      - {at: 40s, player: 'friends[0]', press: resume}
      - {at: 60s, player: dealer, press: start_over}
      - {at: 80s, player: 'friends[2]', press: quit}
  chess: {type: gaming, host: white, players: black, discovery: search, action_interval: 5s, start: 2s, stop: 110s}

expect:
  - flows.snap.players_started == 4
  - flows.snap.players_finished == 4
  - flows.snap.restarts == 4
  - flows.snap.paused_s > 9
  - flows.snap.paused_s < 12
  - flows.snap.delivery_ratio > 0.98
  - flows.snap.latency_ms.p95 < 100
  - flows.chess.players_finished == 2
