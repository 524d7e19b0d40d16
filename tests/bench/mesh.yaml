# Constant density: a router every 60 m, each with three end devices that report to the nearest router.
version: 1
name: bench-mesh
duration: 60s

nodes:
  hub: {role: coordinator, position: [1, 1]}
  routers: {count: 256, role: router, placement: {type: grid, spacing: 60m}}
  sensors: {count: 768, role: end_device, placement: {type: random, width: 900m, height: 900m}}

traffic:
  reports: {type: datagram, from: sensors, to: routers, size: 40, interval: 5s, arrivals: poisson}
