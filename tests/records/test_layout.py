"""The table that is read is the one in the file, whatever stands in it or around it."""

import datetime
import io
import zipfile

import pandera.pandas as pa
import pytest

from pandalus.errors import InputError
from pandalus.records import columns
from records.schemas import HARVEST, TOWS, values
from support import assert_flags, assert_passes

HEAD = "year,area,user,harvest,se\n"
PARTS = "2020,North,charter,1000,100\n2020,South,charter,3000,200\n"
ROWS = [HEAD.strip().split(","), [2020, "North", "charter", 1000, 100], [2020, "South", "charter", 3000, 200]]


def test_a_clean_file_draws_no_warning(load):
    records = load(HARVEST, HEAD + PARTS, filter={"user": "charter"})
    assert_passes(records.checks, "file_totals", "file_short_rows", "file_filter", "file_merged_numbers")
    assert_passes(records.checks, "file_repeated_rows", "file_pooled_species", "file_units")


@pytest.mark.parametrize(
    "total",
    [
        "2020,Total,charter,4000,224",
        "2020,TOTAL 2C,,4000,",
        "2020,Sub-total,charter,4001,224",
        "2020,All areas,charter,4000,224",
        "2020,Region total,other,4000,224",
        "Total,,,4000,",
        "Average,,,2000,",
        ",Grand total,,4000,",
        "2020,Total,charter,4000,224\n2020,Total,all,4000,224",
    ],
)
@pytest.mark.parametrize("first", [False, True])
def test_a_total_is_left_out_and_counted(load, total, first):
    if first and "other" in total:
        total = total.replace("other", "charter")
    records = load(HARVEST, HEAD + (f"{total}\n{PARTS}" if first else PARTS + total))
    assert values(records, "harvest") == [1000, 3000]
    assert records.left_out.endswith("a total of other rows")
    assert not records.checks


def test_a_total_that_stands_alone_or_is_asked_for_is_a_record(load):
    text = HEAD + PARTS + "2020,Total,charter,4000,224\n2021,Total,charter,5000,300\n"
    assert values(load(HARVEST, text), "harvest") == [1000, 3000, 5000]
    assert values(load(HARVEST, text, filter={"area": "total"}), "harvest") == [4000, 5000]
    assert len(load(HARVEST, text, verbatim=True).frame) == 4
    assert len(load(HARVEST, text, codes={"area": {"Total": "Sound"}}).frame) == 4


def test_a_total_in_an_unread_column_must_add_up(load):
    text = "year,area,gear,harvest\n2020,N,rod,10\n2020,N,net,30\n2020,N,{},{}\n"
    assert values(load(HARVEST, text.format("Total", 40)), "harvest") == [10, 30]
    assert values(load(HARVEST, text.format("total loss", 7)), "harvest") == [10, 30, 7]


def test_a_total_that_is_not_the_sum_or_has_no_name_is_flagged(load):
    assert_flags(load(HARVEST, HEAD + PARTS + "2020,Total,charter,5000,9").checks, "file_totals", "row 4", "too low")
    unnamed = HEAD + PARTS.replace("1000", "1017") + "2020,Gulf,charter,4017,9"
    assert_flags(load(HARVEST, unnamed).checks, "file_totals", "row 4", "counted twice")
    assert not load(HARVEST, HEAD + PARTS + "2020,Gulf,charter,4000,9").checks


def test_rows_follow_a_second_header_in_another_order(load):
    records = load(
        HARVEST, HEAD + PARTS + "Export of 2021 from the office\narea,year,note,user,se,harvest\nN,2021,x,a,110,1200"
    )
    assert values(records, "year", "harvest", "se")[-1] == [2021, 1200, 110]
    assert not records.checks
    with pytest.raises(InputError, match='row 4: a second header needs one column "se"'):
        load(HARVEST, HEAD + PARTS + "year,area,harvest,user\n2021,N,1200,a")


def test_a_short_row_is_named_unless_every_row_drops_its_empty_end(load):
    assert_flags(load(HARVEST, HEAD + PARTS + "2021,N,a,200").checks, "file_short_rows", "row 4")
    assert not load(HARVEST, HEAD.replace("\n", ",remarks\n") + "".join(f"2020,{n},a,1,1\n" for n in range(9))).checks


def test_stray_quotes_that_swallow_rows_are_refused_and_a_long_remark_is_not(load):
    text = 'year,area,harvest,remarks\n2020,A,1,"\n2020,B,2,\n2020,C,3,"\n2020,D,4,\n'
    with pytest.raises(InputError, match="row 2: a quotation mark takes in the rows down to line 4"):
        load(HARVEST, text)
    text = 'year,area,harvest,remarks\n2020,A,1,"wet, cold,\nwindy, 3 m swell"\n2020,B,2,5" mesh\n'
    assert values(load(HARVEST, text), "harvest") == [1, 2]


@pytest.mark.parametrize(
    "content",
    [
        HEAD + PARTS + "\nSource: mail survey\na/ Preliminary, see the report\n",
        HEAD + PARTS + "Source: mail survey,,,,\n",
        HEAD + PARTS + "\nPreliminary\n",
        HEAD.replace("\n", ",,\n") + PARTS.replace("100\n", "100,,revised\n") + ",,,,,,in May\n",
        HEAD + "yr,name,group,fish,fish\n" + PARTS,
        "year,area,user,Halibut,\n,,,harvest,se\n" + PARTS,
        ",,,Halibut,\n" + HEAD + PARTS,
        [*ROWS, [], ["Source: mail survey"]],
        [ROWS[0], [*ROWS[1], "revised in May"], [*ROWS[2], None, 17]],
    ],
    ids=range(9),
)
def test_notes_and_a_header_of_two_rows_are_not_records(load, content):
    records = load(HARVEST, content)
    assert values(records, "area", "harvest", "se") == [["North", 1000, 100], ["South", 3000, 200]]
    assert not records.checks


def test_a_record_that_lacks_values_is_not_taken_for_a_note(load):
    with pytest.raises(InputError, match='row 4, column "year": there is no value'):
        load(HARVEST, HEAD + PARTS + ",East side of the bay,charter,,\n")


def test_both_rows_of_a_header_name_a_column(load):
    text = "year,area,Halibut,,Rockfish,\n,,harvest,se,harvest,se\n2020,N,1,2,3,4\n"
    with pytest.raises(InputError, match=r'appears 2 times. Name both rows of its header, as "Halibut harvest"'):
        load(HARVEST, text)
    records = load(HARVEST, text, columns={"harvest": "Rockfish harvest", "se": "Rockfish se"})
    assert values(records, "harvest", "se") == [[3, 4]]


def test_a_merged_cell_holds_for_all_its_rows(load):
    records = load(HARVEST, ROWS, change=lambda sheet: [sheet.merge_cells(one) for one in ("A2:A3", "C2:C3")])
    assert values(records, "year", "user") == [[2020, "charter"]] * 2
    assert not records.checks
    records = load(HARVEST, ROWS, change=lambda sheet: sheet.merge_cells("D2:D3"))
    assert_flags(records.checks, "file_merged_numbers", "row 3", '"harvest"')


def rewritten(path, part, old, new):
    content = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(content, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if part in name else source.read(name))
    return content.getvalue()


def test_a_formula_is_read_only_once_it_has_been_calculated(load, tmp_path):
    with pytest.raises(InputError, match='row 4, column "se": this is a formula that was never calculated'):
        load(HARVEST, [*ROWS, [2021, "North", "charter", 5, "=2*3"]])
    empty = (
        b"</f><v />"
        if b"<v />" in zipfile.ZipFile(tmp_path / "data.csv").read("xl/worksheets/sheet1.xml")
        else b"</f><v></v>"
    )
    zero, six = (rewritten(tmp_path / "data.csv", "sheet1", empty, b"</f><v>%d</v>" % n) for n in (0, 6))
    assert values(load(HARVEST, six), "se")[-1] == 6
    with pytest.raises(InputError, match="never calculated"):
        load(HARVEST, zero)
    with pytest.raises(InputError, match='"#REF!" is a spreadsheet\'s mark'):
        load(HARVEST, HEAD + PARTS.replace("South", "#REF!"))


@pytest.mark.parametrize("units", [{}, {"cv": "percent", "effort_h": "min"}])
def test_a_cell_means_what_its_format_shows(load, units):
    rows = [["year", "catch_kg", "cv", "effort_h"], [2020, 1, 0.25, datetime.timedelta(minutes=45)]]
    records = load(TOWS, rows, change=lambda sheet: setattr(sheet["C2"], "number_format", "0%"), units=units)
    assert values(records, "cv", "effort_h") == [[0.25, 0.75]]


def test_numbers_are_compared_as_numbers(load):
    text = HEAD + "2020,1.50,a,9999.90,-9.0\n2020,2.5,a,1e3,7\n2020,37E5,a,5,5\n"
    records = load(HARVEST, text, missing=9999.9, codes={"se": {-9: 0}}, filter={"area": [1.5, 2.5]})
    assert values(records, "harvest", "se") == [[None, 0], [1000, 7]]
    assert values(load(HARVEST, text.replace(",", ";").replace(".", ","), missing=[9999.9, -9]), "harvest")[0] is None


def test_a_filter_value_that_matches_nothing_is_named(load):
    records = load(HARVEST, HEAD + PARTS, filter={"area": {"not": ["North", "Suoth"]}})
    assert_flags(records.checks, "file_filter", '"Suoth"', 'Did you mean "South"')


def test_a_code_that_is_also_a_mark_for_no_data(load):
    assert values(load(HARVEST, "year,area,harvest\n2020,ND,ND\n2020,SD,3\n"), "area", "harvest") == [
        ["ND", None],
        ["SD", 3],
    ]
    text = HEAD + PARTS.replace("South", "NA")
    with pytest.raises(InputError, match=r'if it is a code, add "codes: {area: {NA: NA}}"'):
        load(HARVEST, text)
    assert values(load(HARVEST, text, codes={"area": {"NA": "NA"}}), "area") == ["North", "NA"]


def test_a_header_that_names_another_unit_is_flagged(load):
    text, mapping = "year,WT_LB\n2020,10\n", {"columns": {"catch_kg": "WT_LB"}}
    assert_flags(load(TOWS, text, **mapping).checks, "file_units", "units: {catch_kg: lb}")
    assert not load(TOWS, text, units={"catch_kg": "lb"}, **mapping).checks


def test_rows_pasted_twice_are_named_and_rows_that_are_merely_alike_are_not(load):
    rows = [f"2020,N,a,{n * 7 % 31},1\n" for n in range(20)]
    assert_flags(load(HARVEST, HEAD + "".join(rows + rows[5:15])).checks, "file_repeated_rows", "rows 22, 23")
    assert_flags(load(HARVEST, HEAD + "".join(rows) + "2021,N,a,5,1\n" * 2).checks, "file_repeated_rows", "row 23")
    assert not load(HARVEST, HEAD + "".join(rows + rows[3::4])).checks


def test_a_name_that_only_looks_like_a_total_is_a_record(load):
    assert len(load(HARVEST, HEAD + PARTS + "2020,Somme,charter,700,9\n2020,North,Sum,70,9\n").frame) == 4
    text = HEAD + PARTS + "2020,North,total count,700,9\n"
    assert len(load(HARVEST, text, codes={"user": {"charter": "charter", "*": "other"}}).frame) == 3


def test_a_few_sums_by_chance_make_no_totals(load):
    rows = [("rod", 1), ("net", 2), ("total loss", 3), ("rod", 4), ("total loss", 8), ("net", 2), ("total loss", 5)]
    assert len(load(HARVEST, "year,area,gear,harvest\n" + "".join(f"2020,N,{a},{b}\n" for a, b in rows)).frame) == 7


def test_an_index_of_total_biomass_is_a_series_like_another(load):
    schema = pa.DataFrameSchema({"year": columns.year(), "series": columns.label(), "index": columns.number()})
    records = load(schema, "year,series,index\n2020,cpue,3\n2020,Total biomass,800\n")
    assert values(records, "index") == [3, 800]
    assert not records.checks


def test_a_last_record_with_a_long_name_is_no_note_and_a_numbered_footnote_is(load):
    text = "year,area,harvest\n2020,N,1\n2021,East side of the bay,\n1,From the annual mail survey,\n"
    assert values(load(HARVEST, text), "year", "harvest") == [[2020, 1], [2021, None]]


def test_a_range_holds_for_percentages(load):
    assert values(load(TOWS, "year,catch_kg,cv\n2020,1,20%\n2020,2,80%\n", filter={"cv": {"max": 0.5}}), "cv") == [0.2]


def test_rows_after_the_terminal_year_keep_their_values(load):
    assert list(load(HARVEST, HEAD + PARTS + "2021,N,a,7,1\n", through=2020).dropped["after 2020"]["harvest"]) == [7]


def test_all_species_is_a_record_where_each_species_has_its_own_result(load):
    schema = pa.DataFrameSchema({"species": columns.label(), "biomass_t": columns.number()}, unique=["species"])
    assert values(load(schema, "species,biomass_t\npink,14\nspot,25\nAll species,39\n"), "biomass_t") == [14, 25, 39]


def test_a_subtotal_is_no_series_and_sums_its_own_season(load):
    fields = {"season": columns.number(whole=True), "series": columns.label(), "index": columns.number()}
    text = "season,series,index\n1,A,3\n1,Subtotal,3\n2,A,5\n2,B,1\n2,Subtotal,6\n"
    records = load(pa.DataFrameSchema(fields), text)
    assert values(records, "index") == [3, 5, 1]
    assert not records.checks
