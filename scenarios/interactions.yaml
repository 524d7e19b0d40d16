# A tour of the interaction model. Every answer is under `events` in results.json.
version: 1
name: interactions
duration: 1min
seed: 1

nodes:
  phone: {role: coordinator, position: [0, 0]}
  guest: {position: [0, 10]}
  lamp:
    position: [10, 0]
    clusters: {on_off: {}, identify: {}, basic: {}}
    im:
      access:
        - {nodes: phone, privilege: administer, fabric: 1}
        - {nodes: guest, privilege: view, fabric: 2}
      commands: {cluster: on_off, command: Off, timed: true}
      events: {cluster: on_off, name: Overheated, id: 0, priority: critical}

templates:
  link: &link {from: phone, to: lamp}
  location: &location {cluster: basic, attribute: LocationDescription}

events:
  - {at: 1s, name: everything, im_read: {<<: *link, attributes: {}}}
  - at: 3s
    name: watch
    im_subscribe:
      <<: *link
      attributes: {cluster: on_off, attribute: OnOff}
      events: {cluster: on_off, event: Overheated, urgent: true}
      max_interval: 10s
  - {at: 4s, name: switch_on, im_invoke: {<<: *link, commands: {cluster: on_off, command: "On"}}}
  - {at: 5s, name: intruder, im_invoke: {from: guest, to: lamp, commands: {cluster: on_off, command: Toggle}}}
  - {at: 6s, name: too_late, im_invoke: {<<: *link, timed: 100ms, delay: 200ms, commands: {cluster: on_off, command: "Off"}}}
  - {at: 7s, name: rename, im_write: {<<: *link, attributes: {<<: *location, value: hall, data_version: everything}}}
  - {at: 8s, name: stale, im_write: {<<: *link, attributes: {<<: *location, value: attic, data_version: everything}}}
  - at: 9s
    name: label
    im_write: {<<: *link, attributes: {cluster: interaction_model, attribute: Labels, change: add, value: [{0: owner, 1: Ada}]}}
  - at: 10s
    name: peek
    im_read: {from: guest, to: lamp, fabric_filtered: false, attributes: {cluster: interaction_model, attribute: Labels}}
  - at: 11s
    name: identify
    im_invoke:
      <<: *link
      commands: [{cluster: identify, command: Identify, fields: {IdentifyTime: 30s}}, {cluster: identify, command: IdentifyQuery}]
  - {at: 12s, im_emit: {node: lamp, cluster: on_off, event: Overheated, data: {0: 85}}}
  - {at: 30s, power_off: lamp}

expect:
  - events.everything.values.on_off.OnOff == 0
  - events.watch.values.on_off.OnOff == 1
  - events.watch.events == 1
  - events.intruder.status == 126 # UNSUPPORTED_ACCESS
  - events.too_late.status == 148 # TIMEOUT
  - events.rename.status == 0
  - events.stale.status == 146 # DATA_VERSION_MISMATCH
  - events.label.status == 0
  - events.identify.fields.Timeout == 30
  # The subscription dies with its publisher, within the maximum interval.
  - events.watch.ended_at_s > 30
  - events.watch.ended_at_s <= 40
