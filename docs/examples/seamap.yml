# The SEAMAP summer groundfish survey of the Gulf of Mexico, over the years of the 2012 assessment.
# Put this file beside summer_tows.csv, or give its path.
title: Gulf of Mexico shrimp indices
year: 2009

chapters:
  trawl_index:
    tows:
      file: summer_tows.csv
      filter: {year: {min: 1987}}
    factors: [zone, depth_zone, time_of_day]
    unit: number per hour
    series:
      Brown shrimp: {catch: brown}
      White shrimp: {catch: white}
