"""Files as people save them give the clean file's records, or a message that names the cause."""

import openpyxl
import pandas as pd
import pandera.pandas as pa
import pytest

from pandalus.errors import InputError
from pandalus.records import columns, raise_faults, read_table

SCHEMA = pa.DataFrameSchema(
    {
        "year": columns.year(),
        "site": columns.label(),
        "weight_kg": columns.number("kg", nullable=True),
        "sampled": columns.flag(required=False),
    },
    unique=["year", "site"],
)
CLEAN = "year,site,weight_kg,sampled\n2001,Île,1234.5,true\n2002,Île,0.25,false\n2002,7,,true\n"
EXPECTED = {
    "year": [2001, 2002, 2002],
    "site": ["Île", "Île", "7"],
    "weight_kg": [1234.5, 0.25, None],
    "sampled": [True, False, True],
}
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, through=None, **mapping):
        path = tmp_path / "pots.csv"
        if content is not None:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        records = read_table({"file": str(path), **mapping}, SCHEMA, through=through)
        raise_faults(records)
        return records

    return read


def assert_clean(records):
    pd.testing.assert_frame_equal(records.table(), pd.DataFrame(EXPECTED), check_dtype=False)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n"),
        EUROPEAN,
        "sep=;\n" + EUROPEAN.replace("1234", "1.234"),
        EUROPEAN.replace("1234", "1\u00a0234"),
        CLEAN.replace("1234.5", '"1,234.5"'),
        CLEAN.replace("year,site,weight_kg", " YEAR ,Site,Weight (kg)"),
        "Pot survey, by year\n\n" + CLEAN.replace("\n2002", "\n,,,\n\n2002"),
        CLEAN.replace("true", "Yes").replace("false", " N"),
        CLEAN.replace(",7,", ",07,").replace("2001", "2001.0"),
        CLEAN.replace("2002,Île", "2002,île"),
        CLEAN.replace("2002,Île", "2002,Îｌｅ"),
        CLEAN.replace("2002,Île", "2002,I\u0302le"),
        *(CLEAN.replace(",,", f",{mark},") for mark in ["NA", "ND", "--", " n/a "]),
    ],
    ids=lambda content: ascii(content[:60]),
)
def test_a_way_of_saving_changes_nothing(read, content):
    assert_clean(read(content))


def test_a_workbook_is_read_from_the_sheet_that_has_the_columns(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    sheet = book.create_sheet("Pots")
    for row in [["A title"], [], list(EXPECTED), *zip(*EXPECTED.values(), strict=True)]:
        sheet.append(list(row))
    book.save(tmp_path / "pots.csv")
    assert_clean(read(None))

    book.copy_worksheet(sheet)["C4"] = -1.234
    book.save(tmp_path / "pots.csv")
    assert_clean(read(None, sheet="pots"))
    with pytest.raises(InputError, match="any of Pots, Pots Copy"):
        read(None)
    with pytest.raises(InputError, match=r'\(sheet Pots Copy\), row 4, column "weight_kg": "-1.234" is negative'):
        read(None, sheet="Pots Copy")


def test_a_mapping_reads_an_export_and_counts_what_it_leaves_out(read):
    export = "YR,LB,KIND,SPECIES,DEPTH\n2001,10,Sample,spot,50\n2002,-99,,SPOT,60\n2002,x,,pink,60\n"
    export += "YR,LB,KIND,SPECIES,DEPTH\n2000,1,,spot,300\n2003,bad,,spot,50\n"
    records = read(
        export,
        through=2002,
        columns={"year": "yr", "weight_kg": "lb", "sampled": "kind"},
        codes={"sampled": {"sample": True, "*": False}},
        units={"weight_kg": "lb"},
        constants={"site": 3},
        missing=-99,
        filter={"species": "Spot", "depth": {"max": 100}},
    )
    expected = {"year": [2001, 2002], "site": "3", "weight_kg": [4.5359237, None], "sampled": [True, False]}
    pd.testing.assert_frame_equal(records.table(), pd.DataFrame(expected), check_dtype=False)
    assert records.left_out == "1 a repeated header; 1 filtered out by SPECIES; 1 filtered out by DEPTH; 1 after 2002"
    assert records.rows_read == 6


def test_files_in_a_list_are_stacked_and_a_repeat_names_both(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("year,weight_kg\n2001,1\n")
    parts = [{"file": str(tmp_path / f"{name}.csv"), "constants": {"site": name}} for name in "ab"]
    assert list(read_table(parts, SCHEMA).table()["site"]) == ["a", "b"]
    emptied = [parts[0], parts[1] | {"filter": {"year": 1999}}]
    assert read_table(emptied, SCHEMA).faults == ["b.csv: there are no rows to use (1 filtered out by year)."]
    parts[1]["constants"]["site"] = "A"
    assert read_table(parts, SCHEMA).faults == [
        'b.csv, row 2, column "site": year 2001, site A repeats row 2 of a.csv.'
    ]


@pytest.mark.parametrize(
    ("content", "mapping", "message"),
    [
        (CLEAN.replace("0.25", '"1,2o"'), {}, 'pots.csv, row 3, column "weight_kg": "1,2o" is not a number.'),
        ("Title\n\n" + CLEAN.replace("0.25", "-2"), {}, 'row 5, column "weight_kg": "-2" is negative.'),
        ('year,site,weight_kg\n2001,1,"120,500"\n2002,1,"75,17"\n', {}, '"75,17" is not a number in a file whose'),
        (
            "year,site,weight_kg,m\n2001,1,1,50\n2002,1,1,>200\n",
            {"filter": {"m": {"max": 90}}},
            'column "m": ">200" is not',
        ),
        (CLEAN.replace("0.25", "inf"), {}, '"inf" is not a number'),
        (CLEAN.replace("0.25", "0,25"), {}, "row 3: there are more cells than column names"),
        (CLEAN.replace("0.25", '"0.25'), {}, "row 3: a quotation mark is never closed"),
        (CLEAN.replace("2001", "2001.5"), {}, "is not a whole number"),
        (CLEAN.replace("2001", "20011"), {"through": 2002}, '"20011" must be at most 2200'),
        (CLEAN.replace("2001", ""), {}, 'row 2, column "year": there is no value'),
        (CLEAN.replace("false", "maybe"), {}, '"maybe" is neither true nor false'),
        (
            CLEAN.replace("weight_kg", "wieght"),
            {},
            'row 1: no column "weight_kg". Map it under "columns". Did',
        ),
        (CLEAN.replace("sampled", "Site"), {}, 'column "site" appears 2 times'),
        ("year;site;weight_kg\n2001;1;1.234\n", {}, "a decimal mark or a thousands separator"),
        (CLEAN.replace("Île", "Залив").encode("cp1251"), {}, "neither UTF-8 nor Western European"),
        (CLEAN, {"columns": {"wieght_kg": "x"}}, 'under columns. Did you mean "weight_kg"?'),
        (CLEAN, {"units": {"weight_kg": "mm"}}, '"mm" cannot be converted to kg'),
        (CLEAN, {"filter": {"site": "Atlantis"}}, "no rows to use (3 filtered out by site)"),
        (CLEAN, {"filter": {"sight": 1}}, 'no column "sight" to filter on'),
        (CLEAN.replace("0.25", "0.\x0025"), {}, "row 3: there is a zero byte"),
        ("", {}, "the file is empty"),
        (None, {}, "no such file"),
    ],
)
def test_a_fault_names_its_place_and_cause(read, content, mapping, message):
    with pytest.raises(InputError) as error:
        read(content, **mapping)
    assert message in str(error.value)


def test_the_mapping_settles_what_is_ambiguous(read):
    assert read("year;site;weight_kg\n2001;1;1.234\n", decimal=",").table()["weight_kg"][0] == 1234
    cyrillic = CLEAN.replace("Île", "Залив").encode("cp1251")
    assert read(cyrillic, encoding="cp1251").table()["site"][0] == "Залив"
    assert "Windows-1252" in read(CLEAN.encode("cp1252")).summary()


def test_a_fault_in_many_rows_does_not_hide_the_others(read):
    with pytest.raises(InputError) as error:
        read("year,site,weight_kg,sampled\n" + "".join(f"2001,{n},-1,yes\n" for n in range(500)) + "2002,1,1,x\n")
    assert len(error.value.faults) == 6
    assert "495 more rows" in str(error.value)
    assert 'row 502, column "sampled"' in str(error.value)
    assert str(InputError(["fault"] * 100)).splitlines()[-1] == "... and 80 more."


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [("FILE_BYTES", 50, "50 bytes"), ("ROWS", 2, "2 rows"), ("COLUMNS", 3, "3 columns"), ("CELLS", 12, "12 cells")],
)
def test_a_file_past_a_limit_is_refused(read, monkeypatch, limit, value, message):
    monkeypatch.setattr(f"pandalus.limits.{limit}", value)
    with pytest.raises(InputError, match=f"over the limit of {message}"):
        read(CLEAN)


def test_a_fault_is_named_whatever_the_column_is_called(tmp_path):
    (tmp_path / "tows.csv").write_text("P. aztecus\n-1\n")
    records = read_table(tmp_path / "tows.csv", pa.DataFrameSchema({"P. aztecus": columns.number()}))
    assert records.faults == ['tows.csv, row 2, column "P. aztecus": "-1" is negative.']
