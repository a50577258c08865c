# Every chapter, on simulated records. docs/report-file.md explains each key.
title: Example stock assessment
seed: 1

chapters:
  survey_indices:
    pots: ../data/simulated/survey_pots.csv
    sites: ../data/simulated/survey_sites.csv
    animals: ../data/simulated/survey_animals.csv
    periods: [[1992, 2009], [2010, 2022]]
