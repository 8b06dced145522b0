experiments:
  energy:
    figure: sweep
    x: aps
    metric: energy.py:energy_efficiency
    methods: [exact, full-power]
    baseline: full-power
    store: [serving] # an AP's backhaul carries the traffic of the users whom it serves
    realizations: 20
    scenarios:
      - {direction: downlink, aps: [10, 20, 40, 80], users: 8, antennas: [1, 4], serving_aps: 5}
