# Every key of the release, at its default.
seed: 0
batch_size: 100
system:
  aps: 4
  users: 2
  antennas: 1
  propagation: three-slope
  area_side_m: 1000.0
  wrap_around: true
  shadowing_db: null
  carrier_hz: 1900000000.0
  ap_height_m: 15.0
  user_height_m: 1.65
  gain_file: null
  unit: null
  variable: null
  transpose: false
  header_row: null
  label_column: null
  decimal: null
  encoding: null
  bandwidth_hz: 20000000.0
  noise_figure_db: 9.0
  temperature_k: 290.0
  noise_power_w: null
  coherence_length: 200
  pilot_length: 20
  pilot_assignment: default
  pilots_file: null
  pilots_variable: null
  max_power_w: 0.2
  pilot_power_w: 0.2
  split_power: true
  serving_aps: null
  serving_file: null
  serving_variable: null
solver:
  weights: optimal
  tolerance: 1.0e-05
  gap_tolerance: 1.0e-07
  max_rounds: 100
  max_iterations: 2000
  tau: 100.0
  step_size: 0.2
  gp_solver: CLARABEL
  simulated_blocks: null
style:
  width_in: 3.5
  height_in: 2.6
  font_size_pt: 8.0
  dpi: 300
experiments:
  every-key:
    figure: sweep
    methods:
    - exact
    scenarios:
    - label: ''
    realizations: null
    batch_size: null
    optional: false
    x: null
    title: ''
    caption: ''
