"""Excel, Parquet and Arrow. The core gives the columns of each table their roles."""

import contextlib
import csv
import io
import re
from typing import Any

from nuri_core.plugin import Source

from ._faulty_cells import faulty_cells
from ._records import check_expanded, chosen_part, refusing

_CELL = re.compile(rb"""\sr=["']([A-Za-z]{1,3})(\d{1,9})["'][^<>/]*>""")
_BYTES_PER_CELL = 120


class ExcelReader:
    """A sheet becomes text with a line for each row, so an error gives the row's number."""

    has_cells = True

    def recognizes(self, source: Source) -> float:
        is_zipped = source.raw.startswith(b"PK") and re.search(
            rb"xl/workbook|opendocument\.spreadsheet", source.raw
        )
        return float(bool(is_zipped) or source.raw.startswith(b"\xd0\xcf\x11\xe0"))

    def read(self, source: Source) -> bytes:
        from python_calamine import CalamineWorkbook

        with refusing(source, "workbook"):
            _check_cells(source)
            book = CalamineWorkbook.from_filelike(io.BytesIO(source.raw))
            sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
            usual = "node|vert" if source.lists_vertices else "edge|link|^ties|matrix"
            name = chosen_part(source, [x for x in sheets if sheets[x].height], "sheet", usual)
            rows = sheets[name].to_python(skip_empty_area=False)
            faults = faulty_cells(source.raw, name)
        first, text = (sheets[name].start or (0, 0))[1], io.StringIO()
        source.faulty_cells = {(row, x - first): fault for (row, x), fault in faults.items()}
        if faults:
            more = f", as were {len(faults) - 1:,} more" * (len(faults) > 1)
            fault = next(iter(faults.values()))
            source.notes.append(f"In {source.name}, {fault}. It was read as blank{more}.")
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerows(map(_cell, row[first:]) for row in rows)
        return text.getvalue().encode()


def _cell(value: object) -> str:
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e18
    return re.sub(r"[\n\r\t]", " ", f"{value:.0f}" if is_whole else str(value))


def _check_cells(source: Source) -> None:
    """A sheet is held as a full rectangle, however few of its cells are filled."""
    import zipfile

    if source.raw.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(source.raw))
        check_expanded(source, 6 * sum(each.file_size for each in archive.infolist()))
        for member in archive.infolist():
            cells = _CELL.findall(archive.read(member))  # which also finds a false size
            width = max((int(letters, 36) - 9 for letters, _ in cells), default=0)
            height = max((int(digits) for _, digits in cells), default=0)
            check_expanded(source, _BYTES_PER_CELL * width * height // 2)


class ParquetReader:
    def recognizes(self, source: Source) -> float:
        return float(bool(re.match(rb"PAR1[\0-\x1f]", source.raw)))

    def read(self, source: Source) -> Any:
        from pyarrow import BufferReader, parquet

        with refusing(source, "Parquet file"):
            file = parquet.ParquetFile(BufferReader(source.raw))
            check_expanded(source, 40 * file.metadata.num_rows * file.metadata.num_columns)
            return _flat(file.read())


class ArrowReader:
    def recognizes(self, source: Source) -> float:
        return float(bool(re.match(rb"(?s)ARROW1\0|\xff{4}...\0", source.raw)))

    def read(self, source: Source) -> Any:
        from pyarrow import Table, ipc

        with refusing(source, "Arrow file"):
            if source.raw.startswith(b"ARROW1"):
                file = ipc.open_file(source.raw)
                batches = map(file.get_batch, range(file.num_record_batches))
            else:
                file = batches = ipc.open_stream(source.raw)
            kept, size = [], 0
            for batch in batches:
                kept.append(batch)
                check_expanded(source, size := size + 40 * batch.num_rows * batch.num_columns)
            return _flat(Table.from_batches(kept, file.schema))


def _flat(table: Any) -> Any:
    """Less the columns that hold lists and the like. Hive and Impala write text as binary."""
    import pyarrow

    table.validate(full=True)
    names, columns = [], []
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pyarrow.types.is_nested(column.type) or name.startswith("__index"):
            continue
        if "binary" in str(column.type):
            with contextlib.suppress(pyarrow.ArrowException):  # then it is no text
                column = column.cast(pyarrow.large_string())
        names.append(name)
        columns.append(column)
    return pyarrow.table(columns, names)
