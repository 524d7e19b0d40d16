# Ten visitors at a gate with seven seats. The gate loses power halfway and remembers its count.
version: 1
name: turnstile
duration: 1min

nodes:
  gate:
    device: gate
    role: coordinator
    position: [0, 0]
    clusters: {turnstile: {Capacity: 7}}
  steward: {device: configuration_tool, role: router, position: [3, 0]}
  fans:
    count: 10
    device: mobile_terminal
    role: router
    placement: {type: ring, center: [0, 0], radius: 10m}

traffic:
  entry: {type: visitors, from: fans, gate: gate, start: 1s, interval: 4s}

events:
  - {at: 18s, power_off: gate}
  - {at: 19s, power_on: gate}
  - {at: 50s, name: forged, send: {from: steward, to: gate, cluster: turnstile, command: Admit, fields: {Ticket: 0}}}
  - {at: 51s, name: count, send: {from: steward, to: gate, cluster: turnstile, command: ReadAttributes, fields: {Attributes: Admitted}}}

expect:
  - flows.entry.delivered == 10
  - flows.entry.admitted == 7
  - flows.entry.turned_away == 3
  - events.forged.status == 133    # INVALID_FIELD
  - events.count.fields.Records[0].Value == 7
