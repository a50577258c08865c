# Gulf of Mexico brown shrimp, from landings and SEAMAP catch rates by season and market size.
# Put this file beside brown_season_size_cpue_landings.csv, or give its path.
title: Gulf of Mexico brown shrimp

chapters:
  seasonal_model:
    seasons: 3                       # January-April, May-August, September-December
    catch_unit: million lb           # of tails
    catch:
      file: brown_season_size_cpue_landings.csv
      columns: {catch: tailmp, category: SIZE}
      codes: {season: &seasons {Summer: 2, Fall: 3}}
      constants: {fleet: trawl}
    indices:
      file: brown_season_size_cpue_landings.csv
      columns: {series: SEASON, index: CPUE, category: SIZE}
      codes: {season: *seasons}
      constants: {cv: 0.2}           # assumed: the file has none
    sizes:
      - &landed
        file: brown_season_size_cpue_landings.csv
        columns: {lower: SIZE, upper: SIZE, value: tailmp}
        codes: &counts
          season: *seasons
          lower: {Large: 0, Medium: 30, Small: 67}
          upper: {Large: 30, Medium: 67, Small: null}
        constants: {series: trawl}
        filter: {YEAR: {not: 1988}}  # the summer of 1988 lacks its large shrimp
      - <<: *landed
        filter: {YEAR: 1988, SEASON: Fall}
      - &surveyed
        file: brown_season_size_cpue_landings.csv
        columns: {series: SEASON, lower: SIZE, upper: SIZE, value: CPUE}
        codes: *counts
        filter: {YEAR: {not: 1988}}
      - <<: *surveyed
        filter: {YEAR: 1988, SEASON: Fall}
