title: A small simulated project
year: 2022
chapters:
  survey_indices:
    pots: pots.csv
  production_model:
    catch: {file: catch.csv, columns: {catch: Pounds}}
    index:
      chapter: survey_indices
      table: indices
      columns: {index: estimate}
      filter: {scope: survey, group: total, measure: kg}
    replicates: 100
