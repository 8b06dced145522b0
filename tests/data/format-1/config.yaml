seed: 1
system: {pilot_length: 3}
solver: {simulated_blocks: 200}
experiments:
  fixture:
    figure: convergence
    methods: [exact, apg]
    realizations: 2
    scenarios:
      - {label: small, aps: 6, users: 3}
      - {label: large, aps: 10, users: 5}
