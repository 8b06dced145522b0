# The gallery's study. tools/gallery.py prints each experiment's lines beside its picture.
style: {formats: [png], dpi: 110}
system: {pilot_length: 5}
experiments:
  cdf:
    figure: cdf
    scenarios:
      - aps: 30
        users: 8
        antennas: [1, 2, 3, 4, 6, 8]

  sweep:
    figure: sweep
    x: aps
    color: antennas
    dash: method
    methods: [exact, full-power]
    scenarios:
      - aps: [10, 20, 40]
        users: 8
        antennas: [1, 2, 4]

  panels:
    figure: cdf
    metric: optimum_share
    panel: users
    methods: [exact, fractional, full-power]
    xlim: [0, 1.05]
    scenarios:
      - {aps: 30, users: [4, 12]}

  box:
    figure: box
    metric: min_se
    methods: [exact, fractional, full-power]
    scenarios:
      - {aps: [10, 20, 40], users: 8}

  violin:
    figure: violin
    methods: [exact, fractional, full-power]
    scenarios:
      - {aps: 30, users: 8}

  heatmap:
    figure: heatmap
    x: aps
    y: users
    realizations: 30
    scenarios:
      - aps: [10, 20, 40, 80]
        users: [4, 8, 12]

  paired:
    figure: paired
    baseline: full-power
    methods: [exact, fractional, full-power]
    scenarios:
      - {aps: 30, users: 8}

  comparison:
    figure: comparison
    metric: sum_se
    methods: [exact, fractional, full-power]
    scenarios:
      - {aps: 30, users: 8, antennas: [1, 4]}

  map:
    figure: map
    metric: se
    realizations: 1
    scenarios:
      - direction: downlink
        aps: 25
        users: 8
        serving_aps: 3

  coverage:
    figure: coverage
    methods: [full-power]
    realizations: 600
    scenarios:
      - {aps: 9, users: 5, ap_layout: grid}

  convergence:
    figure: convergence
    methods: [apg, exact]
    realizations: 2
    scenarios:
      - {aps: 30, users: 8}

  gap:
    figure: gap
    methods: [apg-fixed, exact]
    realizations: 10
    scenarios:
      - aps: 30
        users: 8
        tau: [10, 30, 100]

  validation:
    figure: validation
    methods: [full-power]
    realizations: 2
    scenarios:
      - aps: 10
        users: 5
        simulated_blocks: 2000

  runtime:
    figure: runtime
    methods: [exact, apg]
    realizations: 5
    scenarios:
      - {aps: [50, 100, 200], users: 8}

  scaling:
    figure: scaling
    realizations: 5
    scenarios:
      - {aps: [50, 100, 200], users: 8}
