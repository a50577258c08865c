# Every chapter, on simulated records. docs/report-file.md explains each key.
title: Example stock assessment
seed: 1

chapters:
  survey_indices:
    pots: ../data/simulated/survey_pots.csv
    sites: ../data/simulated/survey_sites.csv
    animals: ../data/simulated/survey_animals.csv
    periods: [[1992, 2009], [2010, 2022]]

  production_model:
    catch: ../data/simulated/stock_harvest.csv
    index:
      - file: ../data/simulated/stock_index.csv
        filter: {series: Commercial}
      - chapter: survey_indices
        table: indices
        columns: {index: estimate}
        constants: {series: Survey}
        filter: {scope: index, group: marketable, measure: kg}
    models: [schaefer, fox, pella_tomlinson, state_space]
    error: lognormal
