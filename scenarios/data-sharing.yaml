# Two phones copy an address book from a flash card, which then adds an entry to one copy and pushes a picture.
# What each phone ends up with is in the output folder.
version: 1
name: data-sharing
duration: 1min
seed: 1

nodes:
  card:
    device: flash_card
    role: coordinator
    position: [0, 0]
    clusters:
      partition: {InterframeDelay: 20ms}
  phones:
    count: 2
    device: mobile_terminal
    role: end_device
    placement: {type: ring, center: [0, 0], radius: 3m}

traffic:
  copy: {type: data_sharing, operation: read, from: card, to: phones, file: files/contacts.vcf, start: 1s}
  add:
    type: data_sharing
    operation: modify
    from: card
    to: phones[0]
    records: true
    original: files/contacts.vcf
    file: files/new-contact.vcf
    start: 10s
  picture: {type: data_sharing, operation: write, from: card, to: "phones[1]", size: 30kB, start: 20s}

expect:
  - flows.copy.delivered == 2
  - flows.add.delivered == 1
  - flows.picture.delivered == 1
  # 30,014 bytes with their headers are 401 blocks, each 6.24 ms on the channel and 20 ms of delay.
  - flows.picture.blocks_sent == 401
  - flows.picture.completion_time_s > 10.3
  - flows.picture.completion_time_s < 10.7
