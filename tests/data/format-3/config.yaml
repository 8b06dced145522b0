seed: 1
system: {pilot_length: 3}
experiments:
  fixture:
    figure: cdf
    methods: [exact, full-power]
    store: [gain, pilots, weights, link_power]
    realizations: 2
    scenarios:
      - {label: small, aps: 6, users: 3, direction: [uplink, downlink]}
      - {label: large, aps: 10, users: 5, direction: [uplink, downlink], max_ap_power_w: 0.5}
