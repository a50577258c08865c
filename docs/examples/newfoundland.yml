# Northern shrimp in NAFO division 2J, from Fisheries and Oceans Canada's trawl survey of 2005-2014.
# Put this file beside tows_2J.csv and mask_2J.geojson, or give their paths.
title: Northern shrimp in division 2J

chapters:
  trawl_biomass:
    tows: tows_2J.csv
    mask: mask_2J.geojson
    cell_sizes_m: [2000, 4000, 6000, 8000, 10000]
