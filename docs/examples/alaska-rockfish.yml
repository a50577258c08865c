# Southcentral Alaska's 2005 rockfish samples, and the agency's workbook of harvests. Put this file beside them.
title: Southcentral Alaska sport harvest of rockfish, 2005
year: 2005

chapters:
  recreational_harvest:
    rockfish:
      file: rock2005.csv
      columns: {area: PORT, assemblage: ASSEMB, length_cm: LENGTH, weight_kg: WEIGHT}
      codes:
        species: {Yelleye: Yelloweye, Quill: Quillback, Silvergr: Silvergray, Yelltail: Yellowtail}
    rockfish_harvest:          # by user group, so that each group's sample is weighted by its own harvest
      - &charter
        file: RFHarvByUser9619.xlsx
        columns: {area: Port, harvest: Charv, se: SECharv}
        constants: {user: charter}
        codes: {area: {CI: Homer}}
      - <<: *charter
        columns: {area: Port, harvest: Pharv, se: SEPharv}
        constants: {user: private}
    release_mortality: 0       # the workbook has no releases
