"""The `build` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from uasdelivery.cli.console import say
from uasdelivery.cli.options import RechargeMin, Settings, SwapMin, Wind, drone_settings, key_values
from uasdelivery.model.errors import InputError
from uasdelivery.views.words import clock_note, counted, left_out_note, quoted, site_count

if TYPE_CHECKING:
    from uasdelivery.model.drone import Drone
    from uasdelivery.model.units import System

_SITES, _ORDERS, _TABLE, _SERVERS = "Sites", "Orders and hours", "Reading your table", "Servers"
_ZONES = "Closed airspace"


def _option(metavar: str, text: str, panel: str | None = None, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel)


def _mapping(pair: str) -> tuple[str, str]:
    name, equals, header = pair.partition("=")
    if not equals:
        raise InputError(f"--column {pair!r} is not NAME=HEADER. Write it like --column lat=Y.")
    return name.strip(), header.strip()


def _drone_types(changes: dict[str, str | None]) -> list["Drone"]:
    """Return a type for each name that leads a key, as in Heavy.count, or else the one type."""
    from uasdelivery.model.drone import Drone

    shared, standard = dict(changes), Drone()
    own: dict[str, dict[str, str | None]] = {}
    for path in changes:
        name, dot, key = path.partition(".")
        if dot and name not in Drone.model_fields:
            own.setdefault(name.casefold(), {"name": name})[key] = shared.pop(path)
    types = [standard.with_keys(shared | keys) for keys in own.values() or [{}]]
    # Defaults are left alone, so that the file shows 50 and not 50.0.
    changed = [
        {k: v for k, v in drone if k == "name" or v != getattr(standard, k)}
        | ({"endurance_min": drone.endurance_min} if drone.round_trip_mi else {})
        for drone in types
    ]
    return [Drone(**values) for values in changed]


def build(
    out: Annotated[Path, _option("FOLDER", "Where to write scenario.toml and orders.csv.")],
    place: Annotated[
        str | None, typer.Argument(metavar="PLACE", help='A place, such as "Boulder, CO".')
    ] = None,
    depot: Annotated[
        list[str] | None,
        _option(
            "ADDRESS|LAT,LON",
            "By default the centre of the place or the file. May be repeated, and named "
            "as in North=39.03,-76.5.",
        ),
    ] = None,
    station: Annotated[
        list[str] | None,
        _option(
            "LAT,LON|FILE",
            "Where drones may swap or recharge on the way. May be repeated, and named like a "
            "depot.",
            None,
            "--station",
            "--stations",
        ),
    ] = None,
    swap_min: SwapMin = None,
    recharge_min: RechargeMin = None,
    name: Annotated[str | None, _option("TEXT", "The scenario's name.")] = None,
    settings: Settings = None,
    wind: Wind = None,
    units: Annotated[str, _option("NAME", "What results show: imperial or metric.")] = "imperial",
    currency: Annotated[str, _option("NAME", "What the drones' prices are in, such as EUR.")] = "",
    backdrop: Annotated[
        str, _option("SOURCE", "The maps' geography: auto, osm, none, or an OSM extract.")
    ] = "auto",
    force: Annotated[
        bool, _option("", "Replace a scenario that was edited, keeping a copy.", None, "--force")
    ] = False,
    radius_mi: Annotated[
        float | None, _option("R", "Keep sites within R miles; 10 by default for OSM.", _SITES)
    ] = None,
    radius_km: Annotated[float | None, _option("R", "The same in kilometres.", _SITES)] = None,
    osm_file: Annotated[
        Path | None, _option("FILE", "Take sites from a .osm or .osm.pbf extract.", _SITES)
    ] = None,
    sites: Annotated[Path | None, _option("FILE", "Take sites from your own list.", _SITES)] = None,
    homes: Annotated[
        bool, _option("", "Deliver to homes in OSM's residential buildings.", _SITES, "--homes")
    ] = False,
    population: Annotated[
        Path | None,
        _option("FILE", "Deliver to homes drawn from points, polygons or a GeoTIFF.", _SITES),
    ] = None,
    tag: Annotated[
        list[str] | None,
        _option("KEY=VALUE", "Replace gas stations and post offices; may be repeated.", _SITES),
    ] = None,
    usps_only: Annotated[
        bool, _option("", "Leave out post offices not marked USPS.", _SITES, "--usps-only")
    ] = False,
    n_sites: Annotated[int | None, _option("N", "Pick exactly N sites at random.", _SITES)] = None,
    orders: Annotated[
        Path | None, _option("FILE", "Use your own orders instead of drawing them.", _ORDERS)
    ] = None,
    n_orders: Annotated[int | None, _option("N", "Draw exactly N orders.", _ORDERS)] = None,
    seed: Annotated[int, _option("N", "The same seed gives the same files.", _ORDERS)] = 0,
    demand: Annotated[
        list[str] | None,
        _option("KEY=VALUE", "Change the draw, as in shape=lunch; may be repeated.", _ORDERS),
    ] = None,
    weight_lb: Annotated[
        float | None, _option("W", "The weight of each order that has none, in pounds.", _ORDERS)
    ] = None,
    weight_kg: Annotated[float | None, _option("W", "The same in kilograms.", _ORDERS)] = None,
    within_min: Annotated[
        float | None, _option("N", "Each order is due N minutes after it is placed.", _ORDERS)
    ] = None,
    opening: Annotated[str, _option("HH:MM", "Opening time.", _ORDERS, "--open")] = "08:00",
    closing: Annotated[str, _option("HH:MM", "Closing time.", _ORDERS, "--close")] = "16:00",
    airspace: Annotated[
        list[Path] | None, _option("FILE", "Zones to fly around; may be repeated.", _ZONES)
    ] = None,
    osm_zones: Annotated[
        bool,
        _option("", "Close OSM's aerodromes, prisons and military land.", _ZONES, "--osm-zones"),
    ] = False,
    zone_tag: Annotated[
        list[str] | None,
        _option("KEY=VALUE", "Close this OSM tag in place of those; may be repeated.", _ZONES),
    ] = None,
    buffer_ft: Annotated[float | None, _option("D", "Keep D feet from every zone.", _ZONES)] = None,
    buffer_m: Annotated[float | None, _option("D", "The same in metres.", _ZONES)] = None,
    exclude_zone: Annotated[
        list[str] | None,
        _option("NAME", "Leave out a zone that you may enter; may be repeated.", _ZONES),
    ] = None,
    column: Annotated[
        list[str] | None,
        _option("NAME=HEADER", "Map a column, as in weight_kg=Mass; may be repeated.", _TABLE),
    ] = None,
    ignore: Annotated[
        list[str] | None, _option("HEADER", "Do not read a column; may be repeated.", _TABLE)
    ] = None,
    hidden: Annotated[
        str | None, _option("keep|skip", "What to do with a workbook's hidden rows.", _TABLE)
    ] = None,
    times: Annotated[
        str | None,
        _option("COUNT", "What numeric times count, such as minutes-after-midnight.", _TABLE),
    ] = None,
    crs: Annotated[
        str | None, _option("CODE", "Coordinate system, such as EPSG:32618.", _TABLE, "--crs")
    ] = None,
    sheet: Annotated[str | None, _option("NAME", "The sheet or layer to read.", _TABLE)] = None,
    encoding: Annotated[str | None, _option("NAME", "Code page, such as cp1250.", _TABLE)] = None,
    decimal: Annotated[str | None, _option("MARK", "Decimal point or comma.", _TABLE)] = None,
    date: Annotated[
        str | None, _option("YYYY-MM-DD|all", "The day to keep, and of zones' schedules.", _TABLE)
    ] = None,
    timezone: Annotated[
        str | None, _option("ZONE", "The city's time zone, such as Europe/Oslo.", _TABLE)
    ] = None,
    geocode: Annotated[
        bool,
        _option("", "Send addresses with no coordinates to the geocoder.", _TABLE, "--geocode"),
    ] = False,
    refresh: Annotated[
        bool, _option("", "Ask again instead of using cached answers.", _SERVERS, "--refresh")
    ] = False,
    nominatim_url: Annotated[
        str | None, _option("URL", "Geocoder; or set UASDELIVERY_NOMINATIM_URL.", _SERVERS)
    ] = None,
    overpass_url: Annotated[
        str | None, _option("URL", "Map data; or set UASDELIVERY_OVERPASS_URL.", _SERVERS)
    ] = None,
) -> None:
    """Build a scenario from a place, an OpenStreetMap extract, or your own sites or orders."""
    from uasdelivery.builder.build import build_scenario
    from uasdelivery.formats.lists.layout import Layout
    from uasdelivery.formats.own.edits import ORDERS, TABLES, edited_files
    from uasdelivery.formats.own.scenario_file import save_scenario
    from uasdelivery.model.hours import read_hours
    from uasdelivery.model.operation import Operation
    from uasdelivery.model.recipe import Demand
    from uasdelivery.model.record import validated
    from uasdelivery.model.units import M_PER_FT

    for source in filter(None, (sites, orders)):
        if source.resolve() in [(out / name).resolve() for name in (ORDERS, *TABLES)]:
            raise InputError(f"Building in {out} would overwrite {source}. Choose another --out.")
    if not force and (edited := edited_files(out)):
        raise InputError(
            f"{edited[0]} is there already, and the folder may hold your own edits. "
            "Choose another --out, or add --force to replace it."
        )
    if buffer_ft is not None and buffer_m is not None:
        raise InputError("Give only one of --buffer-ft and --buffer-m.")
    layout: dict[str, Any] = {
        "columns": dict(_mapping(pair) for pair in column or ()),
        "crs": crs,
        "sheet": sheet,
        "encoding": encoding,
        "decimal": decimal,
        "date": date,
        "timezone": timezone,
        "within_min": within_min,
        "times": times,
        "hidden": hidden,
        "ignore": ignore,
    }
    weights = {"weight_lb": weight_lb, "weight_kg": weight_kg}
    layout |= {key: weight for key, weight in weights.items() if weight is not None}
    draw = key_values(demand, "--demand", "max_windows=3")
    changes = drone_settings(settings)
    operation = {key: changes.pop(key) for key in Operation.model_fields if key in changes}
    currency = changes.pop("currency", None) or currency
    scenario = build_scenario(
        place,
        depot=depot,
        radius_mi=radius_mi,
        radius_km=radius_km,
        osm_file=osm_file,
        sites=sites,
        orders=orders,
        homes=homes,
        population=population,
        layout=validated(Layout, layout, "Cannot build"),
        geocode=geocode,
        tags=tag,
        usps_only=usps_only,
        n_sites=n_sites,
        n_orders=n_orders,
        seed=seed,
        demand=validated(Demand, draw, "--demand") if draw else None,
        drone=_drone_types(changes),
        operation=validated(Operation, operation, "--set"),
        stations=station or (),
        swap_min=swap_min,
        recharge_min=recharge_min,
        wind=wind,
        airspace=airspace,
        zone_tags=zone_tag or osm_zones,
        buffer_ft=buffer_ft if buffer_m is None else buffer_m / M_PER_FT,
        exclude_zones=exclude_zone or (),
        hours=read_hours(opening, closing),
        name=name,
        units=cast("System", units),
        currency=currency,
        backdrop=backdrop,
        refresh=refresh,
        nominatim_url=nominatim_url,
        overpass_url=overpass_url,
    )
    save_scenario(scenario, out)
    hours = scenario.hours
    kind = "generated order" if scenario.generated_orders else "order"
    say(
        f"{scenario.name}: {counted(site_count(scenario), 'site')}, "
        f"{counted(len(scenario.orders), kind)}, "
        f"{hours.clock(0)} to {hours.clock(hours.length_min)}",
        bold=True,
    )
    if scenario.stations:
        say(f"On the way: {counted(len(scenario.stations), 'station')}")
    if scenario.airspace:
        say(f"Closed airspace: {counted(len(scenario.airspace.zones), 'zone')}")
    notes = left_out_note(scenario), clock_note(scenario), scenario.source.attribution
    for note in filter(None, notes):
        say(note)
    if any(site.cause == "range" for site in scenario.left_out):
        say(
            f"To find stations that reach them: uasdelivery stations {quoted(str(out))} --out "
            "FOLDER"
        )
    say(f"Wrote {out}. Next: uasdelivery run {quoted(str(out))}")
