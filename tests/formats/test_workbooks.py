"""Cells that a workbook's values do not show: merged, hidden, faulty and far away."""

import tracemalloc
import zipfile

import openpyxl
import pytest
import xlwt

import uasdelivery as uas

ROWS = [
    ["id", "lat", "lon", "weight_lb", "ready", "due"],
    ["a", 39.01, -76.5, 1, "10:00", "10:45"],
    ["b", 39.02, -76.5, 2, None, None],
    ["c", 39.03, -76.5, 3, "12:00", "12:30"],
]


def windows(path, **layout):
    day = uas.build_scenario(orders=path, depot=(39, -76.5), layout=uas.Layout(**layout))
    return {order.id: (order.ready_min, order.due_min) for order in day.orders}


def xlsx(path, merge=False, hide=False, **cells):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    for area in ("E2:E3", "F2:F3") if merge else ():
        book.active.merge_cells(area)
    book.active.row_dimensions[4].hidden = hide
    book.save(path := path / "list.xlsx")
    return path


def xls(path, merge=False, hide=False, F3=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Orders", cell_overwrite_ok=True)
    for number, row in enumerate(ROWS):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    for column in (4, 5) if merge else ():
        sheet.write_merge(1, 2, column, column, ROWS[1][column])
    if F3:
        sheet.row(2).set_cell_error(5, F3)
    sheet.row(3).hidden = hide
    book.save(path := path / "list.xls")
    return path


def ods(path, merge=False, hide=False, F3=None):
    def cell(number, column, value):
        if F3 and (number, column) == (2, 5):
            kind = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
            return f"<table:table-cell {kind}><text:p>{F3}</text:p></table:table-cell>"
        if value is None:
            return "<table:covered-table-cell/>" if merge else "<table:table-cell/>"
        span = 'table:number-rows-spanned="2"' * (merge and number == 1 and column > 3)
        return f'<table:table-cell office:value-type="string" {span}><text:p>{value}</text:p></table:table-cell>'  # noqa: E501

    rows = [
        "<table:table-row{}>{}</table:table-row>".format(
            ' table:visibility="filter"' * (hide and number == 3),
            "".join(cell(number, *pair) for pair in enumerate(row)),
        )
        for number, row in enumerate(ROWS)
    ]
    with zipfile.ZipFile(path := path / "list.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="Orders">{"".join(rows)}</table:table>'
        archive.writestr("content.xml", f"<office:spreadsheet>{table}</office:spreadsheet>")
    return path


@pytest.fixture(params=[xlsx, xls, ods])
def save(request, tmp_path):
    return lambda **changes: request.param(tmp_path, **changes)


def test_a_merged_window_holds_for_each_of_its_rows(save):
    assert windows(save())["b"] == (0, 480)
    assert windows(save(merge=True)) == {"a": (120, 165), "b": (120, 165), "c": (240, 270)}


def test_an_error_cell_is_not_an_empty_one(save):
    with pytest.raises(uas.InputError, match="row 3: due = '#DIV/0!' is a spreadsheet error"):
        windows(save(F3="#DIV/0!"))


def test_hidden_rows_are_counted_and_can_be_left_out(save):
    with pytest.warns(uas.InputWarning, match=r"1 of 3 rows are hidden.*row 4.*--hidden skip"):
        assert list(windows(save(hide=True))) == ["a", "b", "c"]
    assert list(windows(save(hide=True), hidden="skip")) == ["a", "b"]


def test_a_formula_with_no_saved_value_is_refused(tmp_path):
    with pytest.raises(uas.InputError, match="row 3: ready is a formula with no saved value"):
        windows(xlsx(tmp_path, E3="=E2"))


def test_a_hidden_sheet_is_no_rival_and_a_hidden_column_is_named(tmp_path):
    book = openpyxl.load_workbook(path := xlsx(tmp_path))
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.active.column_dimensions["F"].hidden = True
    book.save(path)
    with pytest.warns(uas.InputWarning, match="hidden column 'due'.*--ignore due"):
        assert windows(path)["a"] == (120, 165)


def test_a_stray_cell_costs_no_memory(tmp_path):
    path = xlsx(tmp_path, merge=True, WWW90000="x")
    tracemalloc.start()
    with pytest.warns(uas.InputWarning, match="row 90000: 'x' was skipped"):
        read = windows(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert read["b"] == (120, 165)
    assert peak < 100e6
