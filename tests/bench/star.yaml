# The workload of ns3_workload.cc. The radio and the MAC are set to the defaults of ns-3, whose senders have no
# network layer: ours neither retry there nor give up on their parent.
version: 1
name: bench-star
duration: 100s

radio: {sensitivity: -106.58dBm, cca_threshold: -96.58dBm}
nwk: {unicast_retries: 0, max_children: 1000, parent_failure_limit: 255}
network: {security: none}

nodes:
  sink: {device: access_point, role: coordinator, position: [0, 0]}
  senders:
    count: 20
    device: mobile_terminal
    role: end_device
    placement: {type: ring, center: [0, 0], radius: 10m}

traffic:
  load: {type: datagram, from: senders, to: sink, size: 50, interval: 200ms, arrivals: poisson, aps_ack: false}
