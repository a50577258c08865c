"""Simulated surveys, and the chapter's steps without its notebook."""

import numpy as np

from pandalus import harvest_rate as harvest
from simulation.harvest_surveys import LARGE, SMALL, Ground, paired_surveys


def simulated(sets=16, area="Bay", **ground):
    return paired_surveys(np.random.default_rng(2), Ground(**ground), sets, area=area)


def read(folder, pots, animals, removals=None, **options):
    tables = {"pots.csv": pots, "animals.csv": animals, "removals.csv": removals}
    for name, table in tables.items():
        if table is not None:
            table.to_csv(folder / name, index=False)
    return harvest.read_surveys(
        *(None if table is None else folder / name for name, table in tables.items()), **options
    )


def assess(folder, *tables, spoil=0, replicates=60, **names):
    """The harvest rates and the checks. The first ``spoil`` replicates fail."""
    records = read(folder, *tables)
    design = harvest.make_design(records, **{"fishery_gear": LARGE, "reference_gear": SMALL, **names})
    catches = harvest.tabulate(records.pots, records.animals, design)
    sample = harvest.resample(catches, design, np.random.default_rng(1), replicates)
    sample.per_pot[1 : 1 + spoil] = np.nan
    descriptive = harvest.fit_descriptive(sample)
    fits = harvest.fit_full(sample, design, descriptive=descriptive) + harvest.fit_reduced(sample, design).fits
    small, select = harvest.small_animals(catches, sample, design, fits), harvest.fit_select(catches, design)
    checks = harvest.run_checks(records, design, catches.groups, descriptive.draws().summary(), select, fits, small)
    return harvest.harvest_rates(fits), checks
