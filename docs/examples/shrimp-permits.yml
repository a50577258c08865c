# Every noncommercial shrimp permit for Prince William Sound in 2023, and its trips. Put this file beside them.
title: Prince William Sound noncommercial shrimp harvest, 2023

chapters:
  recreational_harvest:
    species: shrimp
    harvest_unit: gallons
    permits:
      file: permits_2023.csv
      join: {file: permit_harvest_2023.csv, by: [permitno], sum: [shrimp], absent: 0}
      columns: {permit: permitno, harvest: shrimp}
      codes: {mailing: {9: null}}   # the agency's code for a permit that was never reported on
      constants: {region: Southcentral, area: Prince William Sound}
