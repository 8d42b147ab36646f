import decimal
import gzip
import io
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kmenta import InputError
from kmenta.numeric.data import grid
from kmenta.numeric.data.columns import Columns
from kmenta.numeric.data.reading import read_table

CLEAN = pd.DataFrame(
    {
        "firm": ["Acme", "Bolt & Co", "Crane", "Dyno", "Eck", "Flux"],
        "Y": [1657.29, 935.93, 1110.65, 21200.89, 52.68, 3406.02],
        "K": [279.99, 1542.5, 721.51, 1167.68, 811.77, 4558.02],
        "L": [162.0, 2140.0, 186.0, 245.0, 211.0, 690.0],
    }
)
CSV = CLEAN.to_csv(index=False)
HEADER, *ROWS = CSV.splitlines()
TOTALS = ",".join(f"{total:.2f}" for total in CLEAN[["Y", "K", "L"]].sum())


def lines(*parts):
    return "\n".join(parts) + "\n"


def written(style, separator=";", **options):
    shown = CLEAN.map(lambda cell: cell if isinstance(cell, str) else style(cell))
    return shown.to_csv(index=False, sep=separator, **options)


def grouped(thousands, mark):
    return lambda x: f"{x:,}".removesuffix(".0").translate({44: thousands, 46: mark})


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def saved(write, **options):
    file = io.BytesIO()
    write(file, **options)
    return file.getvalue()


CELLS = [list(CLEAN), *CLEAN.to_numpy().tolist()]


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        path = tmp_path / "firms"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return run


def assert_clean(frame):
    table = Columns(frame)
    for name in "YKL":
        assert table.numbers(name).tolist() == CLEAN[name].tolist()


SAME_IN_SILENCE = {
    "plain": CSV,
    "utf-16 with tabs": CSV.replace(",", "\t").encode("utf-16"),
    "windows": "\ufeff" + CSV.replace("\n", "\r\n"),
    "pipes": CSV.replace(",", "|"),
    "aligned": CLEAN.drop(columns="firm").to_string(index=False),
    "stray spaces": CSV.replace(",", " , "),
    "spaced quotes": CLEAN.to_csv(index=False, quoting=1).replace(",", ", "),
    "header case": lines(HEADER.swapcase(), *ROWS),
    "decimal commas": written(grouped("", ",")),
    "thousands points": written(grouped(".", ",")),
    "thousands spaces": written(grouped("\u202f", ",")),
    "thousands apostrophes": written(grouped("’", ".")),
    "quoted decimal commas": written(grouped("", ","), ","),
    "currency": written(lambda x: f"${x:,.2f}", ","),
    "exponents": written(lambda x: f"{x:.8E}", ","),
    "excel's hint": "sep=;\n" + written(str),
    "empty rows": lines("", HEADER, ROWS[0], "  ", ",,,", *ROWS[1:], ",,,", ""),
    "trailing separators": CSV.replace("\n", ",\n"),
    "line break in a name": CSV.replace("Crane", '"Crane,\nInc"'),
    "row names": CLEAN.to_csv(),
    "write.table": CLEAN.rename(index=str).to_csv(sep=" ", quoting=2, index_label=False),
    "gzip": gzip.compress(CSV.encode(), mtime=0),
    "stata": saved(CLEAN.to_stata, write_index=False),
    "stata 14": saved(CLEAN.to_stata, version=118),
    "parquet": saved(CLEAN.set_index("Y").to_parquet),
    "parquet decimals": saved(
        CLEAN.assign(K=[decimal.Decimal(str(x)) for x in CLEAN.K]).to_parquet
    ),
    "parquet text": saved(CLEAN.astype(str).to_parquet),
    "excel": workbook(data=CELLS),
    "excel after notes": workbook(notes=[["Read me"], ["Year", 2020]], data=CELLS),
    "excel offset": workbook(data=[[], *([None, *row] for row in CELLS)]),
    "excel part text": workbook(data=[*CELLS[:-1], ["Flux", "3406,02", "4558,02", "690"]]),
}
SAME_ALOUD = {
    "title": (lines("Firms, by size, 1990", "", HEADER, *ROWS), "Line 1 .* above the header"),
    "export details": (lines("Year,2020", "Rows,6", HEADER, *ROWS), "1 more were left out above"),
    "group names": (lines("id,out,in,in", HEADER, *ROWS), "Line 1"),
    "units": (lines(HEADER, "name,(USD),(USD),(hours)", *ROWS), "Line 2 .* units"),
    "notes": (lines(HEADER, *ROWS, "Source: Census, 1965", "All in dollars"), "Line 8 .* notes"),
    "padded notes": (lines(HEADER, *ROWS, ",,,", "All in dollars,,,"), "Line 9 .* notes"),
    "comment": (lines(HEADER, ROWS[0], "# checked", *ROWS[1:]), "Line 3 .* comment"),
    "joined files": (lines(HEADER, *ROWS[:3], HEADER, *ROWS[3:]), "Line 5 .* repeating"),
    "total": (lines(HEADER, *ROWS, f"Total,{TOTALS}"), "Line 8 .* left out as a total"),
    "bare total": (lines(HEADER, *ROWS, f",{TOTALS}"), "left out as a total"),
    "total first": (lines(HEADER, f"Nation,{TOTALS}", *ROWS), "Line 2 .* left out as a total"),
    "mean": (lines(HEADER, *ROWS, "Mean,4727.2,1513.6,605.7"), "summary"),
    "code page": (CSV.replace("Eck", "Éck").encode("cp1252"), "cp1252"),
    "two sheets": (workbook(a=CELLS, b=CELLS[:4]), "Sheet 'a' was read"),
    "excel title": (workbook(a=[["Firms"], [], *CELLS, [], ["Source: Census"]]), "notes"),
}


@pytest.mark.parametrize("form", SAME_IN_SILENCE)
def test_a_file_as_people_save_it_gives_the_clean_numbers(read, form):
    frame = read(SAME_IN_SILENCE[form])
    assert_clean(frame)
    assert frame.attrs["warnings"] == []


@pytest.mark.parametrize("form", SAME_ALOUD)
def test_what_is_left_out_or_guessed_is_said(read, form):
    content, warning = SAME_ALOUD[form]
    frame = read(content)
    assert_clean(frame)
    assert pd.Series(frame.attrs["warnings"]).str.contains(warning).any()


REFUSED = {
    "empty": ("", "is empty"),
    "header only": (HEADER, "no rows of data"),
    "no header": ("1,2,3\n4,5,6\n", "--header-row 0"),
    "long row": (CSV.replace("1110.65", "1,110.65"), r"line 4: this row has 5 field"),
    "short row": (CSV.replace("1110.65,", ""), r"line 4: this row has 3 field"),
    "short header": (lines("Y,K,L", *ROWS), "line 2: .* header has 3"),
    "cut off": (CSV[:-12], "line 7: .* cut off"),
    "open quote": (CSV.replace("Crane", '"Crane'), "line 4: a quotation mark"),
    "text": (CSV.replace("1110.65", "ca. 1110"), r"row 3 \(line 4\): Y is 'ca. 1110'.*--missing"),
    "text in the first row": (CSV.replace("1657.29", "oops"), r"row 1 \(line 2\): Y is 'oops'"),
    "text in the last row": (CSV.replace("3406.02", "oops"), r"row 6 \(line 7\): Y is 'oops'"),
    "footnote": (CSV.replace("1110.65", "1110.65²"), "not a number"),
    "two marks": (written(str).replace("1110.65", "1110,65"), "one decimal mark"),
    "ambiguous comma": ('Y,K\n"1,234",5\n987,6\n', "'1,234', which is ambiguous.*--decimal"),
    "ambiguous point": ("Y;K\n1.234;5\n987;6\n", "'1.234', which is ambiguous.*--decimal"),
    "slip": (CSV.replace("52.68", '"52,680"'), "'52,680', which is ambiguous"),
    "name used twice": (CSV.replace("K", "Y"), "used twice"),
    "web page": ("<html><table>", "web page"),
    "damaged workbook": (workbook(a=CELLS)[:900], "cannot be read"),
    "damaged stata": (saved(CLEAN.to_stata)[:-20], "cannot be read"),
    "damaged parquet": (saved(CLEAN.to_parquet)[:-20], "cannot be read"),
    "spreadsheet error": (workbook(a=[*CELLS, ["G", "#DIV/0!", 1, 2]]), "line 8.*#DIV/0!"),
    "encoded numbers": (
        saved(CLEAN.assign(Y=CLEAN.Y.astype(str).astype("category")).to_stata),
        "Stata's encode",
    ),
}


@pytest.mark.parametrize("form", REFUSED)
def test_what_cannot_be_read_safely_is_refused(read, form):
    content, message = REFUSED[form]
    with pytest.raises(InputError, match=message):
        Columns(read(content)).numbers("Y")


@pytest.mark.parametrize(("mark", "value"), [(".", 1234), ("point", 1234), (",", 1.234)])
def test_the_decimal_option_settles_an_ambiguous_number(read, mark, value):
    assert read('Y,K\n"1,234",5\n987,6\n', decimal=mark)["Y"].tolist() == [value, 987]


def test_other_columns_settle_an_ambiguous_one_aloud(read):
    frame = read(written(grouped(",", "."), ","))
    assert_clean(frame)
    assert "'2,140', which was read as 2140" in frame.attrs["column_warnings"]["L"][0]


@pytest.mark.parametrize("mark", ["", "NA", ".", ".b", "..", ":", ": c", "n/a", "#N/A", "–", "(D)"])
@pytest.mark.parametrize("cell", ["1657.29", "1110.65", "3406.02"])
def test_missing_marks_give_missing_values(read, mark, cell):
    expected = CLEAN.Y.mask(float(cell) == CLEAN.Y)
    np.testing.assert_array_equal(read(CSV.replace(cell, mark))["Y"], expected)


def test_a_code_for_missing_is_suspected_and_can_be_named(read):
    content = CSV.replace("1110.65", "-999.0")
    assert "--missing=-999" in read(content).attrs["column_warnings"]["Y"][0]
    assert read(content, missing=["-999"])["Y"].isna().tolist() == [0, 0, 1, 0, 0, 0]


def test_a_firm_called_total_stays(read):
    frame = read(CSV.replace("Flux", "Total"))
    assert_clean(frame)
    assert "kept, but may be a total" in frame.attrs["warnings"][0]


def test_labels_keep_their_identity(read):
    ids = [str(10**17 + each) for each in range(3)]
    frame = read(
        lines("id,land,Y,K", *map(",".join, zip(ids, ["NA", "DE", ""], "123", "456", strict=True)))
    )
    assert Columns(frame).groups("id").tolist() == [0, 1, 2]
    assert Columns(frame).groups("land").tolist() == [0, 1, -1]


def test_options_override_what_is_detected(read):
    assert read("1,2\n3,4\n", header_row=0).to_dict("list") == {"V1": [1, 3], "V2": [2, 4]}
    assert list(read(lines(HEADER, "a,b,c,d", *ROWS), header_row=2)) == list("abcd")
    assert_clean(read(CSV.replace(",", "~"), delimiter="~"))
    for sheet in ("B", 2, "2"):
        assert_clean(read(workbook(a=CELLS[:4], b=CELLS), sheet=sheet))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CSV, {"sheet": "a"}, "--sheet is for Excel"),
        (CSV, {"decimal": ";"}, "point or comma"),
        (CSV, {"delimiter": "ab"}, "one sign"),
        (CSV, {"header_row": 99}, "line 1 to line 7"),
        (workbook(firms=CELLS), {"sheet": "frims"}, "Did you mean 'firms'"),
    ],
    ids=range(5),
)
def test_a_wrong_option_is_refused(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_limits_hold_for_shape_and_for_what_is_packed(read, monkeypatch):
    with pytest.raises(InputError, match="20,000 columns"):
        read("1," * 30_000 + "\n")
    monkeypatch.setattr(grid, "MOST_BYTES", 2048)
    with pytest.raises(InputError, match="unpacked, is larger"):
        read(gzip.compress(CSV.encode() * 100))


def test_uncalculated_formulas_are_reported(read):
    frame = read(workbook(a=[*CELLS, ["G", "=B2*2", 1, 2]]))
    assert "formulas with no saved value" in frame.attrs["warnings"][0]


@given(st.lists(st.floats(allow_nan=False), min_size=1, max_size=4), st.sampled_from(",;"))
def test_floats_come_back_bit_for_bit(tmp_path_factory, values, separator):
    path = tmp_path_factory.getbasetemp() / "floats.csv"
    mark = "." if separator == "," else ","
    pd.DataFrame({"x": values, "y": 0.5}).to_csv(path, sep=separator, decimal=mark, index=False)
    assert read_table(path)["x"].tolist() == values


def test_the_command_reads_standard_input_and_stata_labels(cli, monkeypatch):
    frame = pd.concat([CLEAN.assign(size="small"), CLEAN.assign(size="large", Y=CLEAN.K + CLEAN.L)])
    data = saved(frame.astype({"size": "category"}).to_stata)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    options = ["--model", "cobb-douglas", "--where", "size == 'small'", "--json"]
    fitted = cli("fit", "-", "--output", "y", "--inputs", "K", "L", *options).json
    design = np.column_stack([np.ones(6), np.log(CLEAN[["K", "L"]])])
    expected = np.linalg.lstsq(design, np.log(CLEAN.Y))[0]
    assert fitted["params"]["K"] == pytest.approx(expected[1])
