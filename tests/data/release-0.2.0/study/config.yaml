seed: 6
batch_size: 2
system: {pilot_length: 3, area_side_m: 300}
style: {dpi: 60, names: {exact: optimum}}
experiments:
  receivers:
    figure: runtime
    x: combining
    store: [gain, pilots, serving, weights, positions]
    realizations: 3
    scenarios:
      - aps: 6
        users: 4
        antennas: 2
        propagation: urban-micro
        serving_rule: dcc
        fading_blocks: 100
        combining: [mr, local-mmse, centralized-mmse]
  goals:
    figure: cdf
    throughput: true
    realizations: 2
    methods:
      - exact
      - {method: min-power, name: thrifty, target_se: 0.2}
      - fractional
      - mine.py:channel_inversion
    scenarios:
      - {aps: 8, users: 4, propagation: three-slope-correlated, options: {exponent: 0.5}}
  stored:
    optional: true
    figure: comparison
    metric: sum_se
    methods: [sum-se, proportional]
    scenarios:
      - {gain_file: gains.csv, pilots_file: pilots.csv, antennas: 4, max_power_dbm: 20}
