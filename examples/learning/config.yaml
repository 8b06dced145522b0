seed: 3  # train.py trains on 1 and scores on 2, so the model has seen none of these networks
experiments:
  learning:
    figure: paired
    baseline: exact
    metric: min_se
    methods: [exact, model.py:learned, fractional]
    names: {model.py:learned: learned}
    realizations: 500
    scenarios:
      - {aps: 30, users: 8, pilot_length: 4, options: {trained: model.pt}}
  from-file:
    methods: [{name: learned, powers_file: powers.npy, powers_unit: w}]
    realizations: 500
    scenarios:
      - {aps: 30, users: 8, pilot_length: 4}
