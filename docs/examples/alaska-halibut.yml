# Alaska's 2006 port samples, read as the agency exported them.
# Put this file beside the four exports and Tables 2 and 3 from data/published, or give their paths.
title: Alaska recreational halibut and rockfish, 2006

chapters:
  recreational_harvest:
    species: halibut
    harvest:
      - {file: alaska_table02_harvest_2c.csv, filter: {is_total: false}}
      - {file: alaska_table03_harvest_3a.csv, filter: {is_total: false}}
    lengths:
      - file: hal2006.csv
        constants: {region: 3A}
        columns: {area: PORT, length_cm: LENGTH, stratum: USER}
        codes:
          area: &ports
            CCI: Central Cook Inlet
            Homer: Lower Cook Inlet
            Seward: North Gulf
            Valdez: Eastern PWS
            Whittier: Western PWS
          user: {HomCPort: charter, HomCSea: charter}
          stratum: {HomCPort: port, HomCSea: sea, "*": null}   # only Homer's charter fish are stratified
      - file: se_ha_2006_awl.csv
        constants: {year: 2006, region: 2C}
        columns: {area: Area_name, user: CHAR_NON, length_cm: LENGTH, day: DATE}
        units: {length_cm: mm}
        filter: {Area_name: {not: Yakutat}}                    # these fish are in hal2006.csv too
        codes:
          user: {1: private, 2: charter}
          area:
            Craig: Prince of Wales
            Klawock: Prince of Wales
            Elfin Cove: Glacier Bay
            Gustavus: Glacier Bay
            Petersburg: Petersburg-Wrangell
            Wrangell: Petersburg-Wrangell
    length_strata:             # of each boat's halibut, so many were cleaned at sea; the rest are "port"
      file: interviews2006.csv
      filter: {PORT: Homer, USER: Charter}
      constants: {region: 3A, stratum: sea}
      columns: {area: PORT, fish: HACAS, total: HAKEPT}
      codes: {area: *ports}
    borrow:
      - {area: Haines-Skagway, from_area: Juneau}
    guideline_lb: {2C: 1432000, 3A: 3650000}
    interviews:
      file: interviews2006.csv
      columns:
        area: PORT
        angler_days: ANGLDAYS
        harvest: HAKEPT
        salmon_sharks_kept: SSKKEPT
        dogfish_kept: SDFKEPT
        dogfish_released: SDFREL
      codes: {area: *ports}
    rockfish:
      file: rock2006.csv
      columns: {area: PORT, assemblage: ASSEMB, length_cm: LENGTH, weight_kg: WEIGHT}
      codes:
        area: *ports
        species: {Yelleye: Yelloweye, Quill: Quillback, Silvergr: Silvergray, Yelltail: Yellowtail}
