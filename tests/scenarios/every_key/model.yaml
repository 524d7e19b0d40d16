# `a` uses the interaction model of `b`, whose Labels hold an entry for each of two fabrics.
duration: 12s
nodes:
  hub: {role: coordinator}
  a: {position: [10, 0]}
  b: {position: [0, 10], clusters: {on_off: {}, identify: {}, groups: {}, interaction_model: {}}}
im:
  access:
    - {nodes: a, privilege: operate}
    - {nodes: hub, privilege: administer, fabric: 2}
  events:
    - {cluster: on_off, name: Pressed, id: 1}
    - {cluster: on_off, name: Held, id: 2}
events:
  - {at: 3s, im_read: {from: a, to: b, attributes: [{cluster: on_off, attribute: OnOff}]}}
  - {at: 1s, im_emit: {node: b, cluster: on_off, event: Pressed}}
  - {at: 1.1s, im_emit: {node: b, cluster: on_off, event: Held}}
  - {at: 1.2s, im_write: {from: a, to: b, attributes: [{cluster: interaction_model, attribute: Labels, change: add, value: [{0: room, 1: hall}, {0: floor, 1: two}]}]}}
  - {at: 1.5s, im_write: {from: hub, to: b, attributes: [{cluster: interaction_model, attribute: Labels, change: add, value: [{0: owner, 1: city}]}]}}
  - {at: 2s, name: first, im_read: {from: a, to: b, attributes: [{cluster: on_off, attribute: OnOff}]}}
