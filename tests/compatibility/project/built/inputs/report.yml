title: A small simulated project
year: 2022
seed: 1
paper: us-letter
authors: []
agency: ''
introduction: ''
discussion: ''
keep_inputs: true
chapters:
  survey_indices:
    pots:
    - {file: survey_indices/pots.csv, decimal: ., simulated: true}
    sites: null
    animals: null
    year: 2022
    marketable_mm: 32
    length_weight: {log_a: -7.004, b: 2.864}
    refit_length_weight: true
    sampling_unit: pot
    index_stations: null
    periods: []
    length_bin_mm: 1
  production_model:
    catch:
    - {file: production_model/catch.csv, decimal: ., simulated: true}
    index:
    - chapter: survey_indices
      table: indices
      columns: {index: estimate}
      filter:
        scope:
          is: [survey]
        group:
          is: [total]
        measure:
          is: [kg]
    year: 2022
    seed: 1
    catch_unit: lb
    splice: null
    models: [schaefer]
    error: normal
    index_timing: mid_year
    fixed: {}
    bounds: {}
    alternatives: {}
    replicates: 100
    block_length: 1
    level: 0.9
    priors: {}
    draws: 1000
    tah_basis: lower_limit
    commercial_threshold_lb: 110000
    commercial_share: 0.4
    area_share: 0.5
    projection_harvests: []
    projection_years: 10
