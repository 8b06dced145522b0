# Every key is explained in docs/config.md. After an edit, only what it affects runs again.

seed: 2021

# Defaults for every scenario.
system:
  antennas: 1 # per AP
  propagation: three-slope # or three-slope-correlated, urban-micro, urban-micro-los
  # area_side_m: 1000 # these two are the defaults for random positions, but not for given ones
  # wrap_around: true
  shadowing_db: null # null is the model's own: 8 dB, or 4 dB for urban-micro
  carrier_hz: 1900e6 # these three set the three-slope loss
  ap_height_m: 15
  user_height_m: 1.65
  bandwidth_hz: 20e6 # these three set the noise power
  noise_figure_db: 9
  temperature_k: 290
  coherence_length: 200 # symbols per frame
  pilot_length: 20 # of which pilots
  pilot_assignment: default # or random, greedy, reassign, non-orthogonal
  pilot_power_w: 0.2
  max_power_w: 0.2
  split_power: true # the cap is max_power_w / antennas, as in the paper's problem
  serving_aps: null # null is all; N is each user's N strongest
  combining: mr # or local-mmse, centralized-mmse, ...: see docs/schemes.md
  angular_spread_deg: null # null is uncorrelated antennas

# A scenario can override these too.
solver:
  weights: optimal # or equal
  tolerance: 1e-5 # bit/s/Hz: stop when a round changes min SE by less
  gap_tolerance: 1e-7 # exact stops at this proven relative gap
  max_rounds: 100
  max_iterations: 2000 # gradient steps per round
  tau: 100 # apg-fixed only
  step_size: 0.2 # apg-fixed only
  gp_solver: CLARABEL # any installed CVXPY solver for exponential cones

style:
  width_in: 3.5 # one IEEE column
  height_in: 2.6
  font_size_pt: 8
  dpi: 300

# NAME -> results/NAME.nc, results/NAME.csv, figures/NAME.pdf, figures/NAME.png
# In a scenario, a list of values makes a grid.
experiments:
  convergence:
    figure: convergence
    caption: Min SE after each round, with 150 APs and 20 users (the paper's Fig. 1).
    methods: [apg, gp, exact]
    realizations: 3
    scenarios:
      - {aps: 150, users: 20}

  runtime:
    figure: runtime
    caption: Median run time with 20 users; bands are quartiles (the paper's Table I).
    methods: [gp, apg, exact]
    realizations: 5
    scenarios:
      - {aps: [120, 160, 200, 240], users: 20}

  cdf:
    figure: cdf
    caption: Distribution of the per-user SE after max-min power control (the paper's Fig. 2).
    methods: [apg]
    realizations: 300
    scenarios:
      - {aps: 500, users: 25}
      - {aps: 1000, users: 50}

  antennas:
    figure: antennas
    caption: Mean min SE of 50 users, with 95% confidence bands (the paper's Fig. 3).
    methods: [apg]
    realizations: 100
    scenarios:
      - {aps: [250, 500], users: 50, antennas: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}

  # Beyond the paper: `snakemake --cores N NAME`, or `extras` for all of them.

  validation:
    optional: true
    figure: validation
    caption: Link-level simulation, with 95% confidence intervals, against the computed SE.
    methods: [full-power]
    realizations: 2
    scenarios:
      - {label: own pilots, aps: 30, users: 10, pilot_length: 10, simulated_blocks: 10000}
      - label: non-orthogonal pilots, 2 antennas
        aps: 30
        users: 10
        antennas: 2
        pilot_length: 6
        pilot_assignment: non-orthogonal
        simulated_blocks: 10000
      - label: shared pilots
        aps: 30
        users: 10
        antennas: 4
        pilot_length: 4
        combining: [mr, local-mmse, centralized-mmse]
        angular_spread_deg: [null, 15]
        fading_blocks: 10000
        simulated_blocks: 10000
      - label: downlink
        direction: downlink
        aps: 30
        users: 10
        antennas: 4
        pilot_length: 4
        combining: [mr, local-mmse, centralized-mmse]
        angular_spread_deg: 15
        fading_blocks: 10000
        simulated_blocks: 10000

  smoothing:
    optional: true
    figure: gap
    caption: >-
      Median distance to the optimum of Algorithm 1 as printed, beside the self-tuning apg,
      with 150 APs and 20 users. The step is 20 / tau. Bands are quartiles.
    methods: [apg-fixed, apg, exact]
    realizations: 20
    scenarios:
      - {aps: 150, users: 20, tau: 10, step_size: 2}
      - {aps: 150, users: 20, tau: 30, step_size: 0.667}
      - {aps: 150, users: 20, tau: 100, step_size: 0.2}
      - {aps: 150, users: 20, tau: 300, step_size: 0.0667}
      - {aps: 150, users: 20, tau: 1000, step_size: 0.02}
      - {aps: 150, users: 20, tau: 3000, step_size: 0.00667}
      - {aps: 150, users: 20, tau: 10000, step_size: 0.002}

  baselines:
    optional: true
    figure: cdf
    caption: What power control and weighting each contribute, with 100 APs and 40 users.
    methods: [exact, full-power]
    realizations: 300
    scenarios:
      - {aps: 100, users: 40, weights: [optimal, equal]}

  power-cap:
    optional: true
    figure: comparison
    caption: >-
      2,500 antennas spread in two ways, with and without dividing the cap by the antennas
      per AP. 50 users; bars are 95% confidence intervals.
    methods: [exact]
    realizations: 600
    scenarios:
      - {label: 500 APs × 5, aps: 500, users: 50, antennas: 5, split_power: [true, false]}
      - {label: 250 APs × 10, aps: 250, users: 50, antennas: 10, split_power: [true, false]}

  clusters:
    optional: true
    figure: sweep
    caption: Each of 40 users is decoded by its strongest APs out of 200; 95% confidence bands.
    methods: [exact]
    realizations: 100
    scenarios:
      - aps: 200
        users: 40
        pilot_assignment: [default, greedy]
        serving_aps: [1, 2, 5, 10, 20, 50, 100, 200]

  large:
    optional: true
    figure: scaling
    caption: Min SE and solve time with 20 APs per user on one square kilometre, and 20 pilots.
    methods: [exact, apg]
    realizations: 5
    scenarios:
      - {aps: 500, users: 25}
      - {aps: 1000, users: 50}
      - {aps: 2000, users: 100}
      - {aps: 5000, users: 250}
      - {aps: 10000, users: 500}

  # The running example of Demir, Björnson and Sanguinetti's "Foundations of User-Centric
  # Cell-Free Massive MIMO".

  combining:
    optional: true
    figure: cdf
    caption: >-
      Three receivers at full power and at the max-min optimum: 100 APs × 4 antennas, 40 users,
      dynamic cooperation clusters and a 15° angular spread.
    methods: [exact, full-power]
    realizations: 20
    scenarios:
      - &textbook
        aps: 100
        users: 40
        antennas: 4
        propagation: urban-micro
        noise_figure_db: 7
        pilot_length: 10
        pilot_assignment: greedy
        max_power_w: 0.1
        pilot_power_w: 0.1
        split_power: false
        serving_rule: dcc
        combining: [mr, local-mmse, centralized-mmse]
        angular_spread_deg: 15
        fading_blocks: 200

  correlation:
    optional: true
    figure: sweep
    x: angular_spread_deg
    caption: The same networks against the angular spread, with 95% confidence bands.
    methods: [exact]
    realizations: 10
    scenarios:
      - {<<: *textbook, angular_spread_deg: [2, 5, 10, 20, 40], fading_blocks: 100}

  antennas-mmse:
    optional: true
    figure: comparison
    caption: >-
      2,500 uncorrelated antennas spread in two ways, in the paper's setting with the cap
      undivided and in the textbook's; bars are 95% confidence intervals.
    methods: [exact]
    realizations: 30
    scenarios:
      - &paper
        label: paper, 500 × 5
        aps: 500
        users: 50
        antennas: 5
        split_power: false
        combining: [local-mmse, centralized-mmse]
        fading_blocks: 20
      - {<<: *paper, label: "paper, 250 × 10", aps: 250, antennas: 10}
      - &textbook-uncorrelated
        <<: *textbook
        label: textbook, 500 × 5
        aps: 500
        antennas: 5
        serving_rule: null
        combining: [local-mmse, centralized-mmse]
        angular_spread_deg: null
        fading_blocks: 20
      - {<<: *textbook-uncorrelated, label: "textbook, 250 × 10", aps: 250, antennas: 10}

  architectures:
    optional: true
    figure: cdf
    caption: >-
      400 antennas serve the same 40 users at full power: as 100 cooperating APs, as 100 small
      cells, and as 4 base stations. Local schemes have the use-and-then-forget bound, and the
      others the ergodic one.
    methods: [full-power]
    realizations: 20
    scenarios:
      - &cell-free
        <<: *textbook
        label: centralized MMSE
        same_users: true
        combining: centralized-mmse
        se_bound: ergodic
        fading_blocks: 100
      - {<<: *cell-free, label: partial MMSE, combining: partial-mmse}
      - &local {<<: *cell-free, label: local MMSE, combining: local-mmse, se_bound: use-and-then-forget}
      - {<<: *local, label: MR, combining: mr, fading_blocks: 1000} # the default: it samples nothing
      - &small-cells {<<: *cell-free, label: small cells, serving_rule: null, serving_aps: 1}
      - {<<: *small-cells, label: 4 base stations, aps: 4, antennas: 100, ap_layout: grid}

  objectives:
    optional: true
    figure: cdf
    caption: >-
      Per-user SE under each objective, with 100 APs and 20 users on 10 pilots. Five users have
      three times the priority, or a guaranteed 3 bit/s/Hz.
    methods: &objectives
      - exact
      - mirror-prox
      - {method: exact, name: priority, priority: [3,3,3,3,3, 1,1,1,1,1, 1,1,1,1,1, 1,1,1,1,1]}
      - {method: exact, name: guaranteed, target_se: [3,3,3,3,3, 0,0,0,0,0, 0,0,0,0,0, 0,0,0,0,0]}
      - {method: min-power, name: min-power, target_se: 1}
      - sum-se
      - proportional
      - fractional
      - full-power
    realizations: 200
    scenarios: &mid-sized
      - {aps: 100, users: 20, antennas: 2, pilot_length: 10}

  price-of-fairness:
    optional: true
    figure: comparison
    metric: sum_se
    caption: The sum SE of the same solutions; bars are 95% confidence intervals.
    methods: *objectives
    realizations: 200
    scenarios: *mid-sized

  # The downlink. The first is the experiment of Ngo, Ashikhmin, Yang, Larsson and Marzetta's
  # "Cell-Free Massive MIMO Versus Small Cells".

  downlink:
    optional: true
    figure: cdf
    caption: Per-user downlink throughput with 100 APs of 200 mW and 40 users, as in Ngo et al.
    methods: [exact, full-power]
    throughput: true
    names: {three-slope: uncorrelated, three-slope-correlated: correlated}
    realizations: 1000
    scenarios:
      - direction: downlink
        aps: 100
        users: 40
        propagation: [three-slope, three-slope-correlated]
        pilot_assignment: reassign
        pilot_power_w: 0.1
        time_share: 0.5

  downlink-antennas:
    optional: true
    figure: comparison
    caption: >-
      2,500 antennas and 100 W spread in two ways in the downlink, for the same 50 users; bars
      are 95% confidence intervals.
    methods: [exact, full-power]
    realizations: 30
    scenarios:
      - &more-aps
        label: 500 APs × 5
        direction: downlink
        aps: 500
        users: 50
        same_users: true
        antennas: 5
        max_ap_power_w: 0.2
      - {<<: *more-aps, label: 250 APs × 10, aps: 250, antennas: 10, max_ap_power_w: 0.4}
