# A network that forms from nothing.
duration: 30s
network: {start: join}
nodes:
  hub: {role: coordinator}
  a: {position: [10, 0]}
  e: {role: end_device, position: [0, 10]}
