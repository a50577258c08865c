"""Every sampling unit is kept, once, whether the catch stands in its own file or in a second one."""

import pytest

from pandalus.errors import InputError
from records.schemas import HARVEST, TOWS, values
from support import assert_flags, assert_passes

LONG = "year,tow,species,catch_kg\n2020,1,hake,9\n2020,1,pink,2\n2020,2,hake,7\n2020,2,cod,1\n2020,3,,\n2021,1,pink,4\n"
GRADES = "year,haul,grade,catch_kg,effort_h\n2020,1,small,2,1\n2020,1,large,3,1\n2020,2,small,4,2\n"
HAULS = "haul,year,effort_h\n1,2020,1\n2,2020,1\n03,2021,2\n"
CATCH = "haul,code,catch_kg\n1,pink,2\n1,pink,0.5\n2,hake,9\n3,pink,4\n"
JOIN = {"by": "haul", "filter": {"code": "pink"}, "sum": "catch_kg", "absent": 0}


@pytest.mark.parametrize("key", ["pick", "filter"])
def test_choosing_a_species_keeps_the_tows_without_it(load, key):
    records = load(TOWS, LONG, **{key: {"species": "Pink"}})
    assert values(records, "tow", "species", "catch_kg") == [
        ["1", "pink", 2],
        ["2", "pink", 0],
        ["3", "pink", 0],
        ["1", "pink", 4],
    ]
    assert "2 tows with no row for the wanted species stayed in" in records.summary()
    assert_passes(records.checks, "file_zeros_lost", "file_species_absent", "file_repeated_units", "file_join")


def test_several_species_each_get_every_tow_and_faults_keep_their_rows(load):
    table = load(TOWS, LONG, pick={"species": ["pink", "hake"]}).table()
    assert table.groupby("species")["catch_kg"].agg(list).to_dict() == {"hake": [9, 7, 0, 0], "pink": [2, 0, 0, 4]}
    with pytest.raises(InputError, match='row 4, column "catch_kg": "x" is not'):
        load(TOWS, LONG.replace("hake,7", "hake,x"), pick={"species": ["pink", "hake"]})


def test_a_year_without_the_species_is_zero_only_when_picked(load):
    picked, filtered = (load(TOWS, LONG, **{key: {"species": "hake"}}) for key in ("pick", "filter"))
    assert (values(picked, "catch_kg"), values(filtered, "catch_kg")) == ([9, 7, 0, 0], [9, 7, 0])
    assert_flags(picked.checks, "file_species_absent", "2021", "counts as a catch of zero")
    assert_flags(filtered.checks, "file_species_absent", "2021", "left out")


def test_a_filter_that_loses_tows_is_flagged(load):
    assert_flags(load(TOWS, GRADES, filter={"grade": "large"}).checks, "file_zeros_lost", "1 tow", '"pick"')
    assert values(load(TOWS, GRADES, pick={"grade": "large"}), "catch_kg") == [3, 0]
    unnamed = LONG.replace("tow", "visit")
    assert_flags(load(TOWS, unnamed, filter={"species": "pink"}).checks, "file_zeros_lost", '"by"')
    with pytest.raises(InputError, match='"pick" needs "by"'):
        load(TOWS, unnamed, pick={"species": "pink"})
    assert values(load(TOWS, unnamed, pick={"species": "pink"}, by=["year", "visit"]), "catch_kg") == [2, 0, 0, 4]


def test_a_tow_in_several_rows_is_flagged_or_refused_until_they_are_added(load):
    assert_flags(load(TOWS, GRADES).checks, "file_repeated_units", "row 3", '"by"')
    with pytest.raises(InputError, match="row 3: this is the same tow as row 2"):
        load(TOWS, GRADES.replace("effort_h", "lat"))
    records = load(TOWS, GRADES, by="haul")
    assert values(records, "catch_kg", "effort_h") == [[5, 1], [4, 2]]
    assert records.left_out == "1 added to an earlier row"


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("-99,1", '"-99" is negative'),
        ("x,1", '"x" is not a number'),
        (",1", "no value"),
        ("3,5", "differs from an earlier"),
    ],
)
def test_a_sum_hides_no_fault_of_its_rows(load, cells, message):
    with pytest.raises(InputError, match=message):
        load(TOWS, GRADES.replace("large,3,1", f"large,{cells}").replace("small,2,", "small,200,"), by="haul")


def test_species_that_nothing_tells_apart_are_flagged(load):
    text = "year,area,SPECIES_CODE,harvest\n2020,N,200,1\n2020,N,710,2\n"
    assert_flags(load(HARVEST, text).checks, "file_pooled_species", "200 and 710")
    assert not load(HARVEST, text, pick={"species_code": [200, 710]}).checks
    assert not load(HARVEST, text.replace("SPECIES", "TARGET_SPECIES")).checks


def test_a_join_sums_and_implies_zeros_and_accounts_for_both_files(load):
    records = load(TOWS, HAULS, CATCH, join=JOIN)
    assert values(records, "catch_kg") == [2.5, 0, 4]
    assert "(4 rows read; 1 filtered out by code; 1 were added to an earlier row" in records.summary()
    assert "1 have no match there, and take 0" in records.summary()
    assert not records.checks
    european = CATCH.replace(",", ";").replace(".", ",").replace("haul", "ID")
    assert values(load(TOWS, HAULS, european, join=JOIN | {"by": {"haul": "id"}}), "catch_kg") == [2.5, 0, 4]


def test_a_join_gives_every_tow_a_row_for_each_species(load):
    records = load(TOWS, HAULS, CATCH.replace("code", "species"), join=JOIN | {"filter": {}})
    assert records.table().groupby("species")["catch_kg"].agg(list).to_dict() == {
        "hake": [0, 9, 0],
        "pink": [2.5, 0, 4],
    }


def test_a_join_looks_up_columns_and_refuses_a_key_with_two_answers(load):
    assert values(
        load(TOWS, CATCH, HAULS, join={"by": "haul"}, filter={"code": "pink"}, by="haul"), "year", "catch_kg"
    ) == [[2020, 2.5], [2021, 4]]
    with pytest.raises(InputError, match=r"second.csv, row 5: an earlier row has the same haul"):
        load(TOWS, CATCH, HAULS + "1,2019,1\n", join={"by": "haul"})


def test_what_a_join_cannot_match_is_shown(load):
    assert_flags(load(TOWS, HAULS, CATCH + "9,pink,1\n", join=JOIN).checks, "file_join", "second.csv, row 6")
    assert_flags(load(TOWS, HAULS + "1,2021,1\n", CATCH, join=JOIN).checks, "file_join", "row 5", "counted twice")
    with pytest.raises(InputError, match="no row at all for 2021, which is no data"):
        load(TOWS, HAULS, CATCH.replace("3,pink,4\n", ""), join=JOIN)
    assert len(load(TOWS, HAULS, CATCH.replace("3,pink,4\n", ""), join=JOIN, through=2020).frame) == 2


@pytest.mark.parametrize(
    ("catch", "change", "message"),
    [
        (CATCH, {"absent": None}, 'row 3, column "catch_kg": there is no value'),
        (CATCH.replace("0.5", ""), {}, "there is no value. A sum has none if a part is blank, as in second.csv, row 3"),
        (CATCH.replace("0.5", "-1"), {}, 'second.csv, row 3, column "catch_kg": "-1" is negative'),
        (CATCH.replace("0.5", "o.5"), {}, 'second.csv, row 3, column "catch_kg": "o.5" is not a number'),
        (CATCH, {"sum": []}, 'list what to add up under "sum"'),
        (CATCH, {"filter": {"code": "pnik"}}, "no rows to join"),
        (CATCH, {"by": "hall"}, 'no column "hall" to join by'),
        (CATCH, {"by": {"year": "haul"}}, "no row has the year of any row"),
    ],
)
def test_a_fault_of_a_join_is_named(load, catch, change, message):
    with pytest.raises(InputError, match=message):
        load(TOWS, HAULS, catch, join=JOIN | change)


def test_a_total_in_the_joined_file_is_not_added_to_its_parts(load):
    catch = "haul,size,catch_kg\n1,small,2\n1,large,3\n1,Total,5\n2,small,1\n3,small,4\n"
    assert values(load(TOWS, HAULS, catch, join=JOIN | {"filter": {}}), "catch_kg") == [5, 1, 4]


def test_a_catch_that_is_repeated_on_every_row_is_flagged_when_added(load):
    catch = "haul,year,length,catch_kg\n" + "".join(f"{n},2020,{size},{n}.5\n" for n in range(6) for size in range(3))
    hauls = "haul,effort_h\n" + "".join(f"{n},1\n" for n in range(6))
    for records in (load(TOWS, catch, by="haul"), load(TOWS, hauls, catch, join=JOIN | {"filter": {}})):
        assert_flags(records.checks, "file_totals", "3.0 times too high")


def test_blank_parts_are_named_and_can_be_left_out(load):
    with pytest.raises(InputError, match=r'no sum of "harvest" has a value.*row 3'):
        load(HARVEST, "year,area,harvest\n2020,N,1\n2020,N,\n", by="year", sum="harvest")
    join = JOIN | {"filter": {"code": "pink", "catch_kg": {"not": None}}}
    assert values(load(TOWS, HAULS, CATCH.replace("0.5", "NA"), join=join), "catch_kg") == [2, 0, 4]


@pytest.mark.parametrize("other", ["latin_name", "long_name", "date_entered", "entry_time"])
def test_what_differs_among_the_rows_of_a_tow_makes_no_second_tow(load, other):
    text = f"year,haul,code,{other},catch_kg\n2020,1,hake,a,9\n2020,1,pink,b,2\n2020,2,hake,a,7\n2020,2,cod,c,1\n"
    records = load(TOWS, text, pick={"code": "pink"})
    assert values(records, "catch_kg") == [2, 0]
    assert not records.checks


@pytest.mark.parametrize("key", ["pick", "filter"])
def test_a_zero_belongs_to_the_species_whose_code_was_chosen(load, key):
    text = "year,tow,species_code,species,catch_kg\n2020,1,66,pink,2\n2020,1,22,hake,9\n2020,2,22,hake,7\n"
    assert values(load(TOWS, text, **{key: {"species_code": 66}}), "species", "catch_kg") == [["pink", 2], ["pink", 0]]


@pytest.mark.parametrize("total", ["2020,Total,,18", "Total,,,18"])
def test_a_total_is_not_a_tow_that_caught_nothing(load, total):
    text = f"year,haul,code,catch_kg\n2020,1,hake,9\n2020,1,pink,2\n2020,2,hake,7\n{total}\n"
    records = load(TOWS, text, pick={"code": "pink"})
    assert values(records, "catch_kg") == [2, 0]
    assert not records.checks


def test_two_tows_at_one_station_are_doubted_and_not_refused(load):
    assert_flags(load(TOWS, "year,station,lat,catch_kg\n2020,A,57,1\n2020,A,57,2\n").checks, "file_repeated_units")


def test_rows_with_no_key_are_not_added_to_each_other(load):
    with pytest.raises(InputError, match='row 4: nothing under "by"'):
        load(TOWS, "year,haul,catch_kg\n2020,1,1\n2020,,2\n2020,,3\n", by="haul")


def test_a_join_gives_every_species_whatever_its_column_is_called_and_whatever_comes_with_it(load):
    catch = "haul,month,code,catch_kg\n1,5,pink,2\n2,6,hake,9\n3,7,pink,4\n"
    table = load(TOWS, HAULS, catch, join=JOIN | {"filter": {}}, columns={"species": "code"}).table()
    assert table.groupby("species")["catch_kg"].agg(list).to_dict() == {"hake": [0, 9, 0], "pink": [2, 0, 4]}
    assert list(table["month"]) == [5, 5, 6, 6, 7, 7]


def test_looking_up_the_species_adds_no_rows(load):
    records = load(TOWS, "year,tow,catch_kg\n2020,1,2\n2020,2,3\n", "tow,species\n1,pink\n2,spot\n", join={"by": "tow"})
    assert values(records, "species", "catch_kg") == [["pink", 2], ["spot", 3]]


def test_marks_for_no_data_hold_in_a_joined_file(load):
    with pytest.raises(InputError, match=r"A sum has none if a part is blank.*not: \[null, 9999]"):
        load(TOWS, HAULS, CATCH.replace("0.5", "9999"), join=JOIN, missing=9999)
    records = load(HARVEST, "year,area\n2020,N\n", "area,harvest\nN,9999\n", join={"by": "area", "missing": 9999})
    assert values(records, "harvest") == [None]


def test_a_joined_year_without_the_species_is_named(load):
    assert_flags(load(TOWS, HAULS, CATCH.replace("3,pink", "3,cod"), join=JOIN).checks, "file_species_absent", "2021")


def test_a_catch_that_is_repeated_for_each_sex_is_flagged_and_small_counts_are_not(load):
    text = "haul,year,length,catch_kg\n"
    rows = [(haul, sex, size) for haul in range(9) for sex in (1, 2) for size in range(4)]
    repeated = text + "".join(f"{haul},2020,{size},{haul}.{sex}\n" for haul, sex, size in rows)
    assert_flags(load(TOWS, repeated, by="haul").checks, "file_totals", "4.0 times too high")
    assert not load(TOWS, text + "".join(f"{haul},2020,{size},{sex}\n" for haul, sex, size in rows), by="haul").checks
