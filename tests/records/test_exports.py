"""Other kinds of file, wide tables, dates and positions."""

import datetime
import gzip
import io
import zipfile

import pandas as pd
import pandera.pandas as pa
import pytest

from pandalus.errors import InputError
from pandalus.records import columns, read_table
from records.schemas import HARVEST, TOWS, values

TEXT = b"year,area,harvest\n2020,N,1.234\n2021,N,\n"
FRAME = pd.read_csv(io.BytesIO(TEXT))


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def saved(write, **options):
    write(content := io.BytesIO(), index=False, **options)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(TEXT),
        zipped(**{"export/harvest.csv": TEXT, "readme.pdf": "", "__MACOSX/._harvest.csv": ""}),
        zipped(**{"harvest.xlsx": saved(FRAME.to_excel)}),
        saved(FRAME.to_parquet),
        saved(FRAME.astype({"harvest": "float32", "area": "category"}).to_parquet),
    ],
    ids=range(5),
)
def test_a_packed_or_binary_file_gives_the_same_records(load, content):
    assert values(load(HARVEST, content), "year", "harvest") == [[2020, 1.234], [2021, None]]


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_an_old_or_open_workbook_is_read_with_its_dates_and_merged_cells(request, suffix):
    """Saved by LibreOffice: a title, then a date, an area merged over two rows, and a formula."""
    records = read_table(request.path.with_name(f"harvest.{suffix}"), HARVEST)
    assert values(records, "year", "area", "harvest") == [[2020, "North", 1.234], [2021, "North", 6]]


def test_a_data_frame_stands_for_a_path():
    for source in (
        FRAME,
        FRAME.set_index("year"),
        {"file": FRAME.rename(columns={"area": "A"}), "columns": {"area": "A"}},
    ):
        assert values(read_table(source, HARVEST), "year", "area", "harvest") == [[2020, "N", 1.234], [2021, "N", None]]
    assert read_table(FRAME.assign(harvest=-1), HARVEST).faults[0].startswith("the data frame, row 2")


def test_a_windows_path_is_followed(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "harvest.csv").write_bytes(TEXT)
    monkeypatch.chdir(tmp_path)
    assert read_table("data\\harvest.csv", HARVEST).summary().startswith("harvest.csv: 2 of 2")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"%PDF-1.7\n\xe2\xe3\xcf\xd3", "a PDF document"),
        (gzip.compress(b"X\n\0\0\0\x03"), "an R data file"),
        (zipped(**{"[Content_Types].xml": "", "word/document.xml": ""}), "a Word document"),
        (b"<!DOCTYPE html><table>", "a web page"),
        (b'{"type": "FeatureCollection"}', "a JSON file"),
        (bytes(range(256)) * 9, "own kind of file"),
        (b"\xd0\xcf\x11\xe0" + b"\0" * 600, "locked or damaged workbook"),
        (gzip.compress(TEXT)[:-12], "archive is damaged"),
        (zipped(**{"a.csv": TEXT, "b.csv": TEXT}), 'several tables. Name one as "sheet"'),
    ],
    ids=range(9),
)
def test_anything_else_is_refused_by_what_it_is(load, content, message):
    with pytest.raises(InputError, match=message):
        load(HARVEST, content)


def test_the_limit_holds_for_what_is_unpacked(load, monkeypatch):
    assert len(load(HARVEST, zipped(**{"a.csv": "", "b.csv": TEXT}), sheet="b.csv").frame) == 2
    monkeypatch.setattr("pandalus.limits.FILE_BYTES", 2000)
    for content in (gzip.compress(TEXT * 100), zipped(**{"a.csv": TEXT * 100})):
        with pytest.raises(InputError, match="unpacked, the file is over the limit"):
            load(HARVEST, content)


def test_columns_are_added_and_a_blank_part_is_no_data(load):
    text, mapping = "year,area,a,b\n2020,N,1,2\n2021,N,1,\n", {"columns": {"harvest": ["a", "b"]}}
    assert values(load(HARVEST, text, **mapping), "harvest") == [3, None]
    assert values(load(HARVEST, text, codes={"harvest": {"": 0}}, **mapping), "harvest") == [3, 1]
    with pytest.raises(InputError, match='"-1" is negative'):
        load(HARVEST, text.replace("1,2", "-1,2"), **mapping)


def test_a_column_for_each_year_or_species_becomes_rows(load):
    text = "Harvest by year\narea,2020,2021,Total\nN,1,2,3\nS,5,,5\nTotal,6,2,8\nSource: the annual mail survey\n"
    records = load(HARVEST, text, stack={"names": "year", "values": "harvest"})
    assert values(records, "year", "area", "harvest") == [
        [2020, "N", 1],
        [2021, "N", 2],
        [2020, "S", 5],
        [2021, "S", None],
    ]
    stack = {"columns": ["pink", "spot"], "names": "species", "values": "catch_kg"}
    assert values(load(TOWS, "year,pink,spot\n2020,1,2\n", stack=stack), "species", "catch_kg") == [
        ["pink", 1],
        ["spot", 2],
    ]
    with pytest.raises(InputError, match='row 2, column "catch_kg": "x"'):
        load(TOWS, "year,pink,spot\n2020,1,x\n", stack=stack)


def test_standard_errors_are_read_from_rows_of_their_own(load):
    text = "area,2020,2021\nN,100,200\nSE,10,20\nS,300,400\nE,500,600\nSE,50,60\n"
    records = load(HARVEST, text, stack={"names": "year", "values": "harvest"}, se_rows={"area": "SE"})
    assert values(records, "harvest", "se") == [[100, 10], [200, 20], [300, None], [400, None], [500, 50], [600, 60]]
    text = "year,area,kind,harvest\n2020,N,est,100\n2020,S,est,300\n2020,S,low,1\n2020,N,se,10\n2020,S,se,30\n"
    assert values(load(HARVEST, text, se_rows={"kind": "se"}, filter={"kind": "est"}), "se") == [10, 30]


def test_the_mail_survey_workbook_gives_its_own_totals_and_errors(agency_data):
    mapping = {
        "file": str(agency_data / "sport_exports" / "mail_survey_2022.xlsx"),
        "columns": {"area": "SURAREA", "user": "iphc", "harvest": "Total Halibut"},
        "filter": {"TYPE": "0-PUB", "iphc": ["2C", "3A"]},
        "se_rows": {"TYPE": "1-SE"},
    }
    records = read_table(mapping, HARVEST)
    assert records.table().groupby("user")["harvest"].sum().to_dict() == {"2C": 136_446, "3A": 212_495}
    assert values(records, "area", "se")[:2] == [["A", 1432], ["B", 2144]]
    assert not records.checks + records.faults


CALENDAR = {"columns": dict.fromkeys(["year", "month", "day"], "when")}


@pytest.mark.parametrize(
    "when",
    ["2020-06-13", "2020/6/13 08:30", "13/06/2020", "6/13/20 8:30 AM", "13.6.2020", "13-Jun-20",
     "June 13, 2020", "13JUN2020:00:00:00", 20200613, datetime.datetime(2020, 6, 13, 23, 59)],
)  # fmt: skip
def test_a_date_serves_for_year_month_and_day(load, when):
    rows = [["when", "catch_kg"], [when, 1]]
    for content in (rows, f'when,catch_kg\n"{when}",1\n'):
        assert values(load(TOWS, content, **CALENDAR), "year", "month", "day") == [[2020, 6, 13]]


def test_day_and_month_that_could_be_swapped_are_never_guessed(load):
    text = "when,catch_kg\n01/02/2020,1\n"
    with pytest.raises(InputError, match=r'could have the day or the month first.*"dates: day_first"'):
        load(TOWS, text, **CALENDAR)
    assert values(load(TOWS, text, dates="day_first", **CALENDAR), "month") == [2]
    assert values(load(TOWS, text + "01/20/2020,1\n", **CALENDAR), "month") == [1, 1]
    assert values(load(TOWS, text.replace("when", "Date")), "year") == [2020]
    with pytest.raises(InputError, match=r"row 2.*could have the day"):  # a spreadsheet has converted only some
        load(TOWS, [["when", "catch_kg"], [datetime.date(2020, 2, 6), 1], ["13/06/2020", 1]], **CALENDAR)


def test_a_date_as_a_label_is_the_same_from_a_workbook_and_from_text(load):
    schema = pa.DataFrameSchema({"day": columns.label(), "date": columns.label()})
    for content in ([["day", "date"], [datetime.date(2020, 6, 13)] * 2], "day,date\n6/13/2020,13 Jun 2020\n"):
        assert values(load(schema, content), "day", "date") == [["2020-06-13"] * 2]


@pytest.mark.parametrize(
    ("cells", "lat", "lon", "positions"),
    [
        ("57°30' N,134 45.0 W,,", "a", "b", {}),
        ("57 30 00,-134:45,,", "a", "b", {}),
        ("57.4,57.6,134.7,134.8", ["a", "b"], ["c", "d"], {"west": True}),
        ("57.5,,-134.75,", ["a", "b"], ["c", "d"], {}),
        ("57,30,-134,45", ["a", "b"], ["c", "d"], {"minutes": "columns"}),
        ("5730.0,13445.0,,", "a", "b", {"minutes": "packed", "west": True}),
    ],
)
def test_a_position_is_read_however_it_is_written(load, cells, lat, lon, positions):
    records = load(
        TOWS, f"year,catch_kg,a,b,c,d\n2020,1,{cells}\n", columns={"lat": lat, "lon": lon}, positions=positions
    )
    assert values(records, "lat", "lon")[0] == pytest.approx([57.5, -134.75])


def test_projected_positions_and_the_date_line(load, agency_data):
    cod = pd.read_csv(agency_data / "spatial" / "pcod.csv").head(20)
    mapping = {"columns": {"lat": "Y", "lon": "X", "catch_kg": "density"}, "positions": {"epsg": 32609, "km": True}}
    table = load(TOWS, cod.drop(columns=["lat", "lon"]).to_csv(), **mapping).table()
    assert table[["lat", "lon"]].to_numpy() == pytest.approx(cod[["lat", "lon"]].to_numpy(), abs=1e-4)
    text = "year,catch_kg,lat,a,b\n2020,1,52,179.9,-179.7\n"
    assert values(load(TOWS, text, columns={"lon": ["a", "b"]}), "lon")[0] % 360 == pytest.approx(180.1)
    with pytest.raises(InputError, match="60 or more minutes"):
        load(TOWS, "year,catch_kg,lat,lon\n2020,1,5775,100\n", positions={"minutes": "packed"})


YEARS = {"stack": {"names": "year", "values": "harvest"}}


def test_a_year_with_a_footnote_is_stacked_like_the_rest(load):
    records = load(HARVEST, "area,2019,X2020,2021*,2022 a/,2023 (preliminary)\nN,1,2,3,4,5\n", **YEARS)
    assert values(records, "year") == [2019, 2020, 2021, 2022, 2023]


@pytest.mark.parametrize("header", ["area,2022,,", "Port,2022,2023,2024"])
def test_a_wide_table_that_goes_on_under_other_years_is_refused(load, header):
    with pytest.raises(InputError, match="row 3: a second table starts here"):
        load(HARVEST, f"area,2019,2020,2021\nN,1,2,3\n{header}\nS,4,,\n", **YEARS)


def test_an_estimate_does_not_take_the_error_of_another_species(load):
    rows = ["cod,est,50", "halibut,est,100", "cod,se,5", "halibut,se,10"]
    text = "year,area,fish,kind,harvest\n" + "".join(f"2020,N,{row}\n" for row in rows)
    for key in ("filter", "pick"):
        records = load(HARVEST, text, se_rows={"kind": "se"}, **{key: {"fish": "halibut"}})
        assert values(records, "harvest", "se") == [[100, 10]]


def test_the_error_of_a_sum_is_the_root_of_the_summed_squares(load):
    for text, mapping in [
        ("year,area,harvest,se\n2020,N,10,3\n2020,N,20,4\n", {"by": ["year", "area"], "sum": "harvest"}),
        ("year,area,a,b,c,d\n2020,N,10,20,3,4\n", {"columns": {"harvest": ["a", "b"], "se": ["c", "d"]}}),
        ("year,area,a,b\n2020,N,10,20\n,SE,3,4\n", {"columns": {"harvest": ["a", "b"]}, "se_rows": {"area": "SE"}}),
    ]:
        assert values(load(HARVEST, text, **mapping), "harvest", "se") == [[30, 5]]


def test_rows_are_chosen_and_added_by_the_year_of_their_date(load):
    text = "date,area,harvest\n20190613,N,1\n20200613,N,2\n20200614,N,4\n"
    assert values(load(HARVEST, text, filter={"year": {"min": 2020}}, by="year", sum="harvest"), "harvest") == [6]


def test_the_day_of_an_export_does_not_give_the_year(load):
    with pytest.raises(InputError, match='no column "year"'):
        load(HARVEST, "export_date,area,harvest\n2024-06-13,N,1\n")


def test_a_short_year_that_may_stand_first_is_never_guessed(load):
    text = "date,catch_kg\n21-06-13,1\n21-06-14,1\n21-06-15,1\n"
    with pytest.raises(InputError, match="could have the year first"):
        load(TOWS, text)
    assert values(load(TOWS, text, dates="year_first"), "year") == [2021] * 3
    assert values(load(TOWS, text, dates="day_first"), "year") == [2013, 2014, 2015]


def test_a_mark_for_no_data_is_not_the_end_of_a_tow(load):
    text, mapping = "year,catch_kg,a,b\n2020,1,57.5,-9\n", {"columns": {"lat": ["a", "b"]}}
    with pytest.raises(InputError, match="too far apart to be a start and an end"):
        load(TOWS, text, **mapping)
    assert values(load(TOWS, text, missing=-9, **mapping), "lat") == [57.5]


def test_a_column_of_lists_does_not_stop_a_data_frame():
    assert values(read_table(FRAME.assign(tags=[["a"], []]), HARVEST), "year") == [2020, 2021]
