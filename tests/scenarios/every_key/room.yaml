# Everyone hears everyone.
duration: 10s
nodes:
  hub: {role: coordinator}
  a: {position: [10, 0]}
  b: {position: [0, 12]}
  g: {count: 3, placement: {type: list, positions: [[20, 0], [-20, 5], [0, -25]]}}
  e: {role: end_device, position: [-3, -3]}
