# The source papers' own tables, run again. data/published/README.md cites each one.
title: The published assessments, run again
seed: 1

chapters:
  production_model:
    catch:
      file: ../data/published/pws_table08_implied_removals.csv
      columns: {catch: removals_lb}
    index:
      file: ../data/published/pws_table04_bpue_survey.csv
      columns: {index: marketable_kg}
    # The paper's model with K free comes first. The fixed values are those of the agency's Table 8.
    alternatives:
      K fixed: {fixed: {K: 2203766}}
      K and B0 fixed: {fixed: {K: 2203766, B0: 772420}}
      State-space with K fixed: {model: state_space, fixed: {K: 2203766}}
