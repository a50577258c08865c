import openpyxl
import pytest

from pandalus.records import raise_faults, read_table


@pytest.fixture
def load(tmp_path):
    """Read text, bytes or a worksheet's rows as ``data.csv``. ``second`` is saved as the file to join."""

    def load(schema, content, second=None, change=None, through=None, **mapping):
        path = tmp_path / "data.csv"
        if isinstance(content, list):
            book = openpyxl.Workbook()
            for row in content:
                book.active.append(row)
            if change:
                change(book.active)
            book.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        if second is not None:
            (tmp_path / "second.csv").write_text(second, encoding="utf-8")
            mapping["join"] = {"file": str(tmp_path / "second.csv"), **mapping["join"]}
        records = read_table({"file": str(path), **mapping}, schema, through=through)
        raise_faults(records)
        return records

    return load
