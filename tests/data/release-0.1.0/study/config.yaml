seed: 5
batch_size: 2
system: {pilot_length: 3, area_side_m: 400}
solver: {tolerance: 1e-6}
style: {dpi: 60}
experiments:
  drawn:
    figure: runtime
    methods: [exact, apg]
    realizations: 3
    scenarios:
      - {aps: [8, 12], users: 5, antennas: 2, serving_aps: 4, pilot_assignment: greedy}
  models:
    figure: validation
    methods: [exact]
    realizations: 2
    scenarios:
      - {aps: 8, users: 4, propagation: urban-micro, carrier_hz: 28e9, simulated_blocks: 100}
      - {aps: 8, users: 4, weights: equal, split_power: false, simulated_blocks: 100}
  stored:
    optional: true
    figure: convergence
    methods: [exact, full-power]
    scenarios:
      - {gain_file: gains.csv, pilots_file: pilots.csv, antennas: 4}
