# Pacific cod in Queen Charlotte Sound, with depth as a spline. Put this file beside pcod.csv, or give its path.
title: Pacific cod by depth

chapters:
  trawl_index:
    tows:
      file: pcod.csv
      columns: {catch: density}
      constants: {effort: 1}  # the catches are already per km²
    covariates: [depth]
    unit: kg per km²
