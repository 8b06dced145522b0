experiments:
  mine:
    figure: sweep
    metric: se_5th
    methods: [exact, mine.py:channel_inversion, full-power]
    names: {exact: optimum, mine.py:channel_inversion: channel inversion}
    realizations: 200
    scenarios:
      - {aps: 100, users: 20, options: {exponent: [0, 0.25, 0.5, 0.75, 1, 1.25]}}
