version: 1
name: shop
duration: 4s
seed: 1
seeds: 1
radio:
  channel: 15
  tx_power: 0dBm
  sensitivity: -100dBm
  cca_threshold: -75dBm
  path_loss: {model: log_distance, exponent: 3, reference_loss: 40dB}
  shadowing: 0dB
  rssi_noise: 0dB
  fading: {model: none, k_factor: 6dB, coherence_time: 0s}
  range_cutoff: 20dB
mac:
  min_be: 3
  max_be: 5
  max_csma_backoffs: 4
  max_frame_retries: 3
  queue_size: 32
  indirect_queue_size: 32
  receive_queue_size: 16
  duplicate_table_size: 16
  response_wait_time: 491.52ms
  max_frame_total_wait_time: 19.52ms
  transaction_persistence_time: 7.68s
  beacon_jitter: 64ms
nwk:
  stack_profile: 2
  tree: {max_children: 20, max_routers: 6, max_depth: 5, route_discovery: false}
  radius: 30
  max_children: 32
  neighbor_table_size: 26
  routing_table_size: 40
  route_discovery_table_size: 32
  source_route_table_size: 200
  broadcast_table_size: 16
  address_map_size: 128
  pending_queue_size: 16
  unicast_retries: 3
  unicast_retry_delay: 50ms
  broadcast_retries: 2
  passive_ack_threshold: 255
  broadcast_jitter: 64ms
  passive_ack_timeout: 500ms
  broadcast_delivery_time: 9s
  link_status_period: 15s
  router_age_limit: 3
  route_discovery_time: 10s
  route_expiry: 0s
  route_request_radius: 0
  max_source_route: 12
  concentrator: none
  concentrator_radius: 12
  concentrator_period: 60s
  concentrator_min_interval: 5s
  end_device_timeout: 256min
  poll_interval: 5s
  fast_poll_interval: 100ms
  parent_failure_limit: 3
aps:
  ack_wait_duration: 1.6s
  sleepy_ack_wait_duration: 9.28s
  max_frame_retries: 3
  max_transmissions: 64
  duplicate_table_size: 64
  duplicate_lifetime: 10s
  interframe_delay: 50ms
  max_window_size: 3
  max_transfer_size: 512
  max_reassemblies: 8
  group_table_size: 16
  binding_table_size: 32
  key_table_size: 1024
network:
  start: commissioned
  security: network
  key: "746173696d2d6e6574776f726b2d6b31"
  pan_id: 0x1a07
  extended_pan_id: 0
  scan_duration: 4
  scan_attempts: 3
  time_between_scans: 1s
  max_rejoin_interval: 15min
  key_timeout: 5s
  install_code_only: false
  link_key_update: attempt
  allow_default_key_rejoin: true
  allow_application_keys: true
  end_device_bind_timeout: 60s
zcl:
  status_codes: pre_zcl8
  revision_mode: legacy
  response_timeout: 10s
  acknowledge_reports: true
  profile_reporting_limits: false
im:
  acknowledge: true
  response_timeout: 10s
  command_timeout: 8s
  keep_alive_lead: 3s
  report_grace: 0s
  max_reads: 8
  max_writes: 8
  max_subscriptions: 16
  max_read_paths: 9
  max_subscription_paths: 9
  max_report_size: 16KiB
  max_events: 32
energy:
  chip: efr32mg24
  voltage: 3V
nodes:
  hub: {role: coordinator, position: [0, 0]}
  tills:
    role: end_device
    placement:
      type: list
      positions:
      - [10, 0]
      - [0, 15]
traffic:
  sales:
    type: datagram
    start: 0s
    from: tills
    to: hub
    size: 30
    interval: 1s
    arrivals: periodic
    delivery: unicast
    choose: nearest
    aps_ack: true
    link_key: false
    echo: false
    data_rate_control: false
  photo:
    type: partition
    start: 0s
    from: "tills[0]"
    to: hub
    size: 200
    stagger: 0s
    read_handshake: true
    data_rate_control: false
events:
- {at: 3s, name: cut, power_off: "tills[1]"}
expect:
- flows.sales.delivered > 0
- {gap: TransferPartitionedFrame, at_least: 1ms}
