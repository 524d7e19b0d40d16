version: 1
duration: 4s
nodes:
  hub: {role: coordinator, position: [0, 0]}
  tills: {role: end_device, placement: {type: csv, file: tills.csv}}
traffic:
  sales: {type: datagram, from: tills, to: hub, size: 30, interval: 1s, aps_ack: true}
  photo: {type: partition, from: "tills[0]", to: hub, size: 200}
events:
  - {at: 3s, name: cut, power_off: "tills[1]"}
expect:
  - flows.sales.delivered > 0
  - {gap: TransferPartitionedFrame, at_least: 1ms}
