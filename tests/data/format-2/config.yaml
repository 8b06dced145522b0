seed: 1
system: {pilot_length: 3, serving_aps: 4}
solver: {simulated_blocks: 200}
experiments:
  fixture:
    figure: convergence
    methods: [exact, apg, sum-se, {method: min-power, name: greedy, target_se: 9}]
    store: [gain, pilots, serving, weights, positions]
    realizations: 2
    scenarios:
      - {label: small, aps: 6, users: 3}
      - {label: large, aps: 10, users: 5}
