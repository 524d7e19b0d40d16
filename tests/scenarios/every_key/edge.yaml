# Links so weak that any change in their loss decides the fate of some frame.
duration: 2s
radio: {rssi_noise: 4dB}
nwk: {link_status_period: 0s}
nodes:
  hub: {role: coordinator}
  g: {count: 4, role: end_device, position: [70, 0]}
traffic:
  f: {type: datagram, from: g, to: hub, size: 20, interval: 50ms}
