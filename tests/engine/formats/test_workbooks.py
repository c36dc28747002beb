"""What a cell shows is what is read, in ods, xls and xlsb as in xlsx."""

import io
import zipfile

import pytest
import xlwt

from tests.engine.formats.files import GRID, as_ods, as_xls, as_xlsb, as_xlsx, changed, instance_in, is_clean, reading

DIVISION_BY_ZERO, NOT_AVAILABLE = b"\x07", b"\x2a"
CALCEXT = 'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
COMMENT = "<office:annotation><text:p>Check this</text:p></office:annotation>"
WARNING = 'Sheet "Plan" has an error such as #DIV/0! in D3. That was read as blank, so as forbidden.'
ONE_CAPACITY = changed(GRID, {(5, 3): None, (5, 4): None})


def ods_with(cells):
    """The grid, with these cells written as XML."""
    source = zipfile.ZipFile(io.BytesIO(as_ods({"Plan": changed(GRID, {place: f"@{place}" for place in cells})})))
    xml, content = source.read("content.xml").decode(), io.BytesIO()
    for place, cell in cells.items():
        stand_in = f'<table:table-cell office:value-type="string"><text:p>@{place}</text:p></table:table-cell>'
        assert stand_in in xml
        xml = xml.replace(stand_in, f"<table:table-cell {cell}</table:table-cell>")
    with zipfile.ZipFile(content, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, xml if name == "content.xml" else source.read(name))
    return content.getvalue()


def ods_error(shown, comment=""):
    kind = f'office:value-type="string" office:string-value="" {CALCEXT} calcext:value-type="error"'
    return f'table:formula="of:=1/0" {kind}>{comment}<text:p>{shown}</text:p>'


def errors_in(content):
    assert is_clean(content)
    return [warning for warning in reading(content).warnings if "error" in warning]


@pytest.mark.parametrize(
    "cell",
    [
        ods_error("#DIV/0!"),
        ods_error("#DIV/0!", COMMENT),
        ods_error("<text:span>Err:502</text:span>", COMMENT),
        'table:formula="of:=1/0" office:value-type="float" office:value="0"><text:p>#DIV/0!</text:p>',  # OpenOffice's
    ],
)
def test_an_error_in_ods_is_named(cell):
    assert errors_in(ods_with({(2, 3): cell})) == [WARNING]


def test_an_error_in_xls_or_xlsb_is_named():
    rows = [*GRID[:2], GRID[2][:3], *GRID[3:]]

    def touch(workbook):
        workbook.get_sheet(0).row(2).set_cell_error(3, "#DIV/0!")
        workbook.get_sheet(0).write(2, 4, GRID[2][4])

    assert errors_in(as_xls({"Plan": rows}, touch)) == [WARNING]
    assert errors_in(as_xlsb(changed(GRID, {(2, 3): DIVISION_BY_ZERO}))) == [WARNING]


def test_not_available_forbids_a_pair_without_a_warning():
    assert errors_in(ods_with({(2, 3): ods_error("#N/A", COMMENT)})) == []
    assert errors_in(as_xlsb(changed(GRID, {(2, 3): NOT_AVAILABLE}))) == []


@pytest.mark.parametrize(
    ("duration", "hours"), [("PT40H00M00S", 40), ("PT37H30M00S", 37.5), ("P1DT2H15M", 26.25), ("PT08H30M00S", 8.5)]
)
def test_a_duration_in_ods_is_hours(duration, hours):
    cell = f'office:value-type="time" office:time-value="{duration}"><text:p>16:00</text:p>'
    assert instance_in(ods_with({(5, 2): cell})).capacities[0] == hours


def test_leading_zeros_stay():
    def touch(workbook):
        workbook.get_sheet(0).write(1, 0, 7, xlwt.easyxf(num_format_str="0000"))
        for column, cell in enumerate(GRID[1][1:], 1):
            workbook.get_sheet(0).write(1, column, cell)

    assert is_clean(as_xls({"Plan": [GRID[0], [], *GRID[2:]]}, touch))
    assert is_clean(ods_with({(1, 0): f'office:value-type="float" office:value="7">{COMMENT}<text:p>0007</text:p>'}))
    assert is_clean(as_xlsb(changed(GRID, {(1, 0): (7,)})))


def merged_in_xlsx():
    return as_xlsx({"Plan": ONE_CAPACITY}, lambda workbook: workbook["Plan"].merge_cells("C6:E6"))


def merged_in_xls():
    rows = [*ONE_CAPACITY[:5], ONE_CAPACITY[5][:3]]
    return as_xls({"Plan": rows}, lambda workbook: workbook.get_sheet(0).merge(5, 5, 2, 4))


def merged_in_xlsb():
    return as_xlsb(ONE_CAPACITY, merges=[(5, 5, 2, 4)])


def merged_in_ods():
    merged = 'table:number-columns-spanned="3" office:value-type="float" office:value="12"><text:p>12</text:p>'
    return ods_with({(5, 2): merged, (5, 3): ">", (5, 4): ">"})


@pytest.mark.parametrize("merged", [merged_in_xlsx, merged_in_xls, merged_in_xlsb, merged_in_ods])
def test_a_merged_value_holds_for_every_cell(merged):
    assert instance_in(merged()).capacities == [12, 12, 12]
