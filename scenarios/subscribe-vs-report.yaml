# What would moving from ZCL reporting to interaction model subscriptions cost? Two lamps, as far from the gateway
# as each other, change 60 times and then rest for five minutes. The gateway follows one by each method.
# `frames` and `airtime_ms` count everything that a method sends, from setting up to the last acknowledgement.
version: 1
name: subscribe-vs-report
duration: 10min
seed: 1

nodes:
  gateway: {role: coordinator, position: [0, 0]}
  east: {role: router, position: [15, 0]}
  west: {role: router, position: [-15, 0]}

templates:
  work: &work {to: gateway, cluster: on_off, attribute: OnOff, interval: 5s, count: 60, min_interval: 1s, max_interval: 60s}

traffic:
  subscription: {<<: *work, type: subscription, from: east, start: 1s}
  # Half an interval later, so that the two do not contend for the channel.
  reporting: {<<: *work, type: reporting, from: west, start: 3.5s}

expect:
  - flows.subscription.delivered == 60
  - flows.reporting.delivered == 60
  - flows.subscription.setups == 1
  - flows.reporting.setups == 1
  # A change is a report and its APS acknowledgement, each with a MAC acknowledgement: 4 frames. A subscription
  # adds a Status Response with the same three, which makes 8. The rest is setting up and keeping alive.
  - flows.reporting.frames_per_change >= 4
  - flows.reporting.frames_per_change < 5
  - flows.subscription.frames_per_change >= 8
  - flows.subscription.frames_per_change < 9
  - flows.subscription.latency_ms.mean < 10
  - flows.reporting.latency_ms.mean < 10
