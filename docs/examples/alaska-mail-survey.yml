# Alaska's 2022 mail-survey estimates, from the agency's workbook as it is. Put this file beside it.
title: Alaska sport harvest of halibut, 2022

chapters:
  recreational_harvest:
    species: halibut
    harvest:                   # a column for each user group, so the sheet is read once for each
      - &charter
        file: mail_survey_2022.xlsx
        columns: {region: iphc, area: SURAREA, harvest: Charter Halibut}
        constants: {user: charter}
        filter: {TYPE: 0-PUB, iphc: [2C, 3A]}
        se_rows: {TYPE: 1-SE}  # each estimate's SE stands in the row below it
      - <<: *charter
        columns: {region: iphc, area: SURAREA, harvest: Non-charter Halibut}
        constants: {user: private}
