# Oregon pink shrimp, read as published. Put this file beside oregon_pink_shrimp.csv, or give its path.
title: Oregon pink shrimp

chapters:
  transition_to_female:
    animals:
      file: oregon_pink_shrimp.csv
      columns: {site: Area, station: ID, length_mm: CL}
    # The default growth curve is that of spot shrimp, and a check says so. For this stock's ages,
    # give l_infinity_mm, growth_k and marketable_mm.
