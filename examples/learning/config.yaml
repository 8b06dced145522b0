seed: 3  # train.py uses 1 and 2, so the model has seen none of these networks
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
