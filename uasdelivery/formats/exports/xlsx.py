"""XLSX: a summary, flights to print, stops, and unserved orders."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet
from pandas import DataFrame

from uasdelivery.formats.exports.columns import (
    DAY_S,
    day_mark,
    notes,
    seconds,
    unserved_table,
    xml_safe,
)
from uasdelivery.formats.exports.readable import converted, heading, is_clock
from uasdelivery.model.plan import Plan
from uasdelivery.model.scenario import Scenario
from uasdelivery.views.frames import fleet_table, records, stop_table, trip_table
from uasdelivery.views.stations import landing_table
from uasdelivery.views.words import fleet_line, fleet_proof, is_mixed, station_use, wind_text

Row = dict[str, Any]

_BOLD = Font(name="Calibri", size=11, bold=True)
_HEADING = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_DARK, _PALE = (PatternFill("solid", fgColor=colour) for colour in ("1C2733", "E3E7EB"))
_NEW_DRONE = Border(top=Side("medium"))
_TEXT = Alignment(horizontal="left", vertical="top", wrap_text=True)
_NUMBER = Alignment(horizontal="center", vertical="top")
_WIDEST = 48
_FLIGHT_COLUMNS = (
    *("drone", "trip", "stop", "depart_min", "arrive_min", "start_min", "return_min"),
    *("order", "site", "ready_min", "due_min", "hover_min", "weight_lb", "distance_mi"),
)


def render(plan: Plan) -> bytes:
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "uasdelivery"
    _summary(book.create_sheet("Summary"), plan)
    _flights(book.create_sheet("Flights"), plan)
    for title, table in (("Stops", stop_table(plan)), ("Unserved", unserved_table(plan))):
        _listing(book.create_sheet(title), plan.scenario, table)
    if is_mixed(plan.scenario) and plan.journeys:
        _listing(book.create_sheet("Fleet"), plan.scenario, fleet_table(plan))
    if plan.scenario.stations:
        for title, table in (("Landings", landing_table(plan)), ("Stations", plan.stations)):
            _listing(book.create_sheet(title), plan.scenario, table)
    for sheet in book:
        _set_up_page(sheet, plan)
    file = BytesIO()
    book.save(file)
    return file.getvalue()


def _summary(sheet: Worksheet, plan: Plan) -> None:
    scenario, summary = plan.scenario, plan.summary
    fleet = records(fleet_table(plan)) if is_mixed(scenario) else []
    facts = [
        ("scenario", scenario.name),
        ("method", plan.method),
        ("drones", summary.drones),
        ("fleet_size", fleet_proof(plan) or None),
        ("lower_bound_on_drones", plan.proved_bound),
        ("trips", summary.trips),
        ("distance_mi", summary.distance_mi),
        ("orders_served", len(scenario.orders) - len(plan.unserved)),
        ("orders_unserved", len(plan.unserved)),
        ("longest_hover_min", summary.max_hover_min),
        ("longest_trip_min", summary.max_trip_min),
        ("energy_wh", summary.energy_wh),
        ("cost", summary.cost),
        ("packs", sum(need.packs for need in plan.batteries) or None),
        ("chargers", sum(need.chargers for need in plan.batteries) or None),
        ("stations", station_use(plan) or None),
        ("wind", wind_text(scenario) or None),
        *(("depot", depot.name) for depot in scenario.depots),
        *(("fleet", fleet_line(scenario, row)) for row in fleet),
        *(("note", note) for note in notes(plan)),
    ]
    for number, (key, value) in enumerate((fact for fact in facts if fact[1] is not None), 1):
        sheet.cell(number, 1, heading(scenario, key)).font = _BOLD
        _fill(sheet.cell(number, 2), scenario, key, value)
        sheet.cell(number, 2).alignment = _TEXT
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 26, 80


def _flights(sheet: Worksheet, plan: Plan) -> None:
    rows = list(_flight_rows(plan))
    known = {*_FLIGHT_COLUMNS, "duration_min", "stops", "load_lb", "landings", "stations"}
    columns = [*_FLIGHT_COLUMNS, *(name for name in trip_table(plan) if name not in known)]
    if plan.scenario.stations:
        columns.insert(columns.index("return_min"), "leave_min")
    _table(sheet, plan.scenario, columns, rows)
    for number, row in enumerate(rows, 2):
        if "return_min" not in row:
            sheet.row_dimensions[number].outlineLevel = 1
            continue
        for place in range(1, len(columns) + 1):
            cell = sheet.cell(number, place)
            cell.font, cell.fill = _BOLD, _PALE
            if row["trip"] == 1:
                cell.border = _NEW_DRONE
    sheet.sheet_properties.outlinePr.summaryBelow = False


def _flight_rows(plan: Plan) -> Iterator[Row]:
    """Yield each trip, with its whole load as its weight, and then its stops and landings."""
    stops = defaultdict(list)
    for stop in stop_table(plan).to_dict("records"):
        stops[stop["drone"], stop["trip"]].append(stop)
    for landing in reversed(records(landing_table(plan))):
        row = landing | {"site": f"Station: {landing['station']}"}
        stops[landing["drone"], landing["trip"]].insert(landing["after_stop"], row)
    for trip in records(trip_table(plan)):
        yield trip | {"weight_lb": trip["load_lb"]}
        yield from stops[trip["drone"], trip["trip"]]


def _listing(sheet: Worksheet, scenario: Scenario, table: DataFrame) -> None:
    _table(sheet, scenario, list(table), records(table))
    sheet.auto_filter.ref = sheet.dimensions


def _table(sheet: Worksheet, scenario: Scenario, columns: Sequence[str], rows: list[Row]) -> None:
    for place, column in enumerate(columns, 1):
        top = sheet.cell(1, place, heading(scenario, column))
        texts = [len(row[column]) for row in rows if isinstance(row.get(column), str)]
        top.font, top.fill, top.alignment = _HEADING, _DARK, _TEXT if texts else _NUMBER
        least = 10 if is_clock(scenario, column) or column in ("lat", "lon") else 0
        width = min(max(len(top.value) + 1, least, *texts) + 3, _WIDEST)
        sheet.column_dimensions[get_column_letter(place)].width = width
        for number, row in enumerate(rows, 2):
            if row.get(column) is not None:
                _fill(sheet.cell(number, place), scenario, column, row[column])
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"


def _fill(cell: Cell, scenario: Scenario, column: str, value: Any) -> None:
    cell.alignment = _TEXT if isinstance(value, str) else _NUMBER
    if isinstance(value, str):
        cell.value = xml_safe(value)
        cell.data_type = "s"  # Never a formula or an error code,
        cell.quotePrefix = value.startswith(("=", "+", "-", "@"))  # even once it is edited.
    elif is_clock(scenario, column):
        # The next day's times are above 1, so they sort and subtract. Excel has none below 0.
        days, mark = seconds(scenario.hours, value) / DAY_S, day_mark(scenario.hours, value)
        cell.value = days if days >= 0 else days % 1
        cell.number_format = f'hh:mm:ss"{mark}"' if mark else "hh:mm:ss"
    else:
        cell.value = converted(scenario, column, value)
        if isinstance(cell.value, float):
            cell.number_format = "0.00000" if column in ("lat", "lon") else "#,##0.00"


def _set_up_page(sheet: Worksheet, plan: Plan) -> None:
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.print_options.gridLines = True
    sheet.oddHeader.left.text = _margin_text(plan.scenario.name)
    sheet.oddHeader.right.text = "&A, page &P of &N"
    sheet.oddFooter.left.text = _margin_text(" ".join(notes(plan))) or None


def _margin_text(text: str) -> str:
    """Excel allows 255 characters in a margin, and takes a single ampersand for a code."""
    return xml_safe(text)[: 220 - min(text.count("&"), 110)].replace("&", "&&")
