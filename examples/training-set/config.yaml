seed: 1
experiments:
  training:
    figure: cdf
    metric: min_se
    store: [gain, pilots]
    realizations: 100000
    scenarios:
      - {aps: 30, users: 5, pilot_length: 3}
