# A textbook creel survey that has interviews and no table of counts. Put this file beside toa_dummy.csv.
title: A month's creel survey

chapters:
  recreational_harvest:
    creel:
      file: toa_dummy.csv
      columns: {year: Date, day: Date, stratum: DayType, days: DayType, harvest: Catch, effort: RodHours}
      codes: {days: {Week: 20, Weekend: 8}}   # the days of each kind in the month
      constants: {region: Lake, area: Lake, site: Lake, sites: 1, periods: 2}
