# Twelve commuters chat on a platform with no chat station. The first opens the room and chairs it; each leaves
# after ten minutes, so the chair keeps passing on. Try traffic.chat.discovery=search to spare the match storm.
version: 1
name: ad-hoc-chat
duration: 25min
seed: 1

radio:
  shadowing: 4dB
  rssi_noise: 2dB

nodes:
  kiosk: {device: range_extender, role: coordinator, position: [0, 0]}
  commuters:
    count: 12
    device: chatting_unit
    role: router
    placement: {type: annulus, center: [0, 0], inner_radius: 5m, radius: 50m}

traffic:
  chat:
    type: chat
    members: commuters
    discovery: broadcast
    start: 10s
    join_within: 8min
    stay: 10min
    interval: 1min      # mean, per member
    size: 40            # characters per message
    private: 25%

expect:
  - flows.chat.members_joined == 12
  - flows.chat.members_present == 0
  - flows.chat.chairman_changes >= 1
  - flows.chat.private_delivered > 10
  - flows.chat.delivery_ratio >= 0.95
