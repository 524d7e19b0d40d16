# Each router hears only the next, and the last sends to the first.
duration: 12s
nodes:
  hub: {role: coordinator}
  r: {count: 4, placement: {type: line, from: [70, 0], spacing: 70m}}
traffic:
  f: {type: datagram, from: "r[3]", to: hub, size: 20, start: 1s, interval: 1s}
