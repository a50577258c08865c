"""The harvest rules, on stocks whose answer can be worked by hand and on ICES's plaice."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pandalus import stock
from pandalus.errors import InputError
from pandalus.stock import index_rules


def records(index, catch=100.0, series=None, year=None):
    n = len(index)
    year, series = np.arange(n) if year is None else np.array(year), np.zeros(n, int) if series is None else series
    catch = np.broadcast_to(catch, year.max() + 1).astype(float)
    return stock.Observations(catch, year, np.array(index, float), np.array(series), np.zeros(n), np.zeros(n))


def knowing(status, catch=100.0, index=(1,) * 10, r=0.4, **more):
    """K is 1,000, so that B_MSY is 500; the biomass is even between 0.5 and 1.5 times its median."""
    n = 1001
    same, biomass = np.ones(n), 500 * status * np.linspace(0.5, 1.5, n)[:, None]
    fit = stock.Posterior(same / n, r * same, 1000 * same, same, same, same, biomass, 1.0, None, n)
    return stock.Knowledge(records(index, catch), fit, **more)


def limit(name, known, **figures):
    defined = {"own": {"based_on": name, **figures}}
    return stock.apply_rule(stock.named_rules(defined)["own"], known)


@pytest.mark.parametrize(
    ("name", "status", "expected"),
    [
        ("ices", 1.0, 0.2 * 500 * 0.85),
        ("ices", 0.4, 0.8 * 0.2 * 200 * 0.85),
        ("ices", 0.29, 0),
        ("canada", 0.6, 0.5 * 0.2 * 300),
        ("canada", 0.39, 0),
        ("precautionary", 0.55, 0.5 * 0.2 * 275 * 0.75),
        ("precautionary", 0.29, 0),
        ("precautionary", 2.0, 120),
    ],
)
def test_hockey_sticks(name, status, expected):
    assert limit(name, knowing(status)).value == pytest.approx(expected, rel=1e-3)


def test_a_cap_holds_a_fall_only_above_the_trigger():
    assert limit("ices", knowing(0.6, previous_limit=200), max_fall=0.3).value == pytest.approx(140)
    assert limit("ices", knowing(0.4, previous_limit=200), max_fall=0.3).value == pytest.approx(27.2, rel=1e-3)


def test_precautionary_builds_on_catches_and_lets_a_closed_fishery_open():
    assert limit("precautionary", knowing(2.0, previous_limit=1000)).value == pytest.approx(120)
    closed = knowing(2.0, catch=[100] * 6 + [0] * 4)
    assert limit("precautionary", closed).value == pytest.approx(60)
    assert "previous_limit" in limit("index", closed).reason


@pytest.mark.parametrize(
    ("known", "why"),
    [
        (knowing(1, index=[1] * 6), "needs 8 years of index, and has 6"),
        (knowing(1, index=[1] * 9 + [0]), "a zero in its last two years"),
        (knowing(1, r=1.6), "too fast"),
        (knowing(11), "K or its prior is far too small"),
        (replace(knowing(1), fit=replace(knowing(1).fit, size=10_000)), "did not settle"),
        (replace(knowing(1), observed=replace(records([1] * 10), cv=np.full(10, 15))), "200% or more"),
    ],
)
def test_precautionary_falls_back_on_the_index_and_says_why(known, why):
    found = limit("precautionary", known)
    assert (found.method, found.value) == ("rb", limit("index", known).value)
    assert why in found.reason
    assert np.isnan(limit("hockey_stick", known).value)


def test_an_old_index_gives_no_limit():
    known = replace(knowing(1), observed=replace(records([1] * 10), catch=np.full(16, 100.0)))
    assert limit("precautionary", known).reason.endswith("no series has an index in the last three years")


@pytest.mark.parametrize(
    ("tah", "depletion", "paper", "alaska"),
    [(150, 0.41, 150, 150), (150, 0.4, 150, 90), (150, 0.2, 150, 0), (100, 0.5, 60, 60), (np.nan, 0.1, np.nan, 0)],
)
def test_the_sounds_closures(tah, depletion, paper, alaska):
    known = knowing(1, tah=tah, depletion=depletion, commercial_share=0.4, threshold=110)
    assert [limit(name, known).value for name in ("paper", "alaska_2025")] == pytest.approx(
        [paper, alaska], nan_ok=True
    )


def test_series_combine_by_their_geometric_mean_and_one_that_ended_is_left_out():
    index = [1, 2, 2, 2, 8, 8, 100, 400, 400, 400, 400, 400, 5, 1]
    observed = records(index, series=[0] * 6 + [1] * 6 + [2] * 2, year=[*range(6), *range(6), 0, 1])
    found = limit("index", stock.Knowledge(observed))
    assert (found.figures["r"], found.figures["series"], found.value) == pytest.approx((2, 2, 100))


@pytest.mark.parametrize(
    ("defined", "message"),
    [
        ({"ours": {"trigger": 1}}, 'needs the key "based_on"'),
        ({"index": {"percentile": 20}}, "index has no use for percentile"),
        ({"paper": {"based_on": "index"}}, "a name of its own"),
        ({"precautionary": {"limit": 0.9}}, "must rise in that order"),
    ],
)
def test_a_faulty_definition_is_refused(defined, message):
    with pytest.raises(InputError, match=message):
        stock.named_rules(defined)


def plaice(catch, index, previous, lengths=None):
    first = catch.index[0]
    observed = records(index.to_numpy(), catch.to_numpy(), year=index.index - first)
    if lengths is not None:
        lengths = stock.Lengths((lengths["year"] - first).to_numpy(), *lengths[["length", "numbers"]].to_numpy().T)
    return stock.Knowledge(observed, previous_limit=previous, lengths=lengths, first_year=first)


def test_the_plaice_figures_of_ices(agency_data):
    folder = agency_data / "harvest_rules"
    catch, index = (pd.read_csv(folder / f"ple7e_{name}.csv", index_col="year") for name in ("catch", "idx"))
    known = plaice(catch["catch"].dropna(), index["index"], 1742, pd.read_csv(folder / "ple7e_length.csv"))
    rb = limit("index", known)
    rfb = limit("index", known, reference_length=index_rules.reference_length(264, 585), index_multiplier=0.95)
    rate = limit("index", known, method="chr", reference_length=330)
    assert [one.method for one in (rb, rfb, rate)] == ["rb", "rfb", "chr"]
    assert [round(one.before_cap) for one in (rb, rfb, rate)] == [643, 1134, 1138]
    assert [one.value for one in (rb, rfb, rate)] == pytest.approx([1219.4] * 3)
    assert (rb.figures["r"], rfb.figures["f"]) == pytest.approx((0.73871806243358, 0.927225455656142), rel=1e-13)
    assert (round(rb.figures["trigger"], 7), rb.figures["b"]) == (0.3924721, 1)
    assert (known.lengths.first_capture(), round(known.lengths.means(260)[2021 - 1987], 4)) == (260, 319.1974)
    assert rate.figures["rate"] == pytest.approx(2212.27020813614, rel=1e-13)
    assert limit("index", known, reference_years=[2016, 2019]) == rate


def test_the_tuned_plaice_rule(agency_data):
    rows = pd.read_csv(agency_data / "harvest_rules" / "ple7e_wkbplaice.csv", index_col="year").loc[2003:2023]
    share = (rows["discards"] / rows["catch"]).loc[2012:].mean()
    known = plaice(rows["landings"] + rows["discards"] / 2, rows["index"], 1219)
    figures = {"index_years": 2, "index_trigger": 3.7, "index_multiplier": 0.66, "surviving_share": share / 2}
    found = limit("index", known, reference_years=list(rows.index), **figures)
    assert round(100 * share, 5) == 26.43168
    steps = found.figures["index"], 0.66 * found.figures["rate"], found.figures["b"], found.value
    assert steps == pytest.approx((0.71643679885, 1395.32308253007, 0.690709424407383, 795.623467588535), rel=1e-11)
