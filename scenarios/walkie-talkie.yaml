# Two people take turns over two hops. Only one talks at a time and pauses are not sent, so the call leaves most
# of the channel free. The guard's headset lacks G.726, so it answers with a NAK and the call falls back to AMR.
# Add `audio: FILE.wav` to the call to hear both ends; compare with traffic.call.mode=two_way.
version: 1
name: walkie-talkie
duration: 35s
seed: 1

nodes:
  mast:    {device: range_extender, role: coordinator, position: [0, 0]}
  foreman: {device: mobile_terminal, role: end_device, position: [-25, 0]}
  guard:   {device: headset, role: end_device, position: [25, 0]}

traffic:
  call:
    type: voice
    from: foreman
    to: guard
    start: 1s
    stop: 33s
    mode: walkie_talkie
    turn: 5s
    vad: true
    codecs: [g726-32, amr]
    accepts: [amr, g729]

expect:
  - flows.call.data_rate_kbps < 13
  - flows.call.turns == 6
  - flows.call.delivery_ratio >= 0.99
  - flows.call.mos >= 4
  - radio.airtime_ratio < 0.2
