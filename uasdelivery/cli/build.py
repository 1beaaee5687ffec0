"""The `build` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from uasdelivery.cli.console import say
from uasdelivery.cli.options import Settings, drone_settings, key_values
from uasdelivery.model.errors import InputError

_SITES, _ORDERS, _SERVERS = "Sites", "Orders and hours", "Servers"


def _option(metavar: str, text: str, panel: str | None = None, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel)


def build(
    out: Annotated[Path, _option("FOLDER", "Where to write scenario.toml and orders.csv.")],
    place: Annotated[
        str | None, typer.Argument(metavar="PLACE", help='A place, such as "Boulder, CO".')
    ] = None,
    depot: Annotated[
        str | None, _option("ADDRESS|LAT,LON", "By default the centre of the place or the file.")
    ] = None,
    name: Annotated[str | None, _option("TEXT", "The scenario's name.")] = None,
    settings: Settings = None,
    radius_mi: Annotated[
        float | None, _option("R", "Keep sites within R miles; 10 by default for OSM.", _SITES)
    ] = None,
    osm_file: Annotated[
        Path | None, _option("FILE", "Take sites from a .osm or .osm.pbf extract.", _SITES)
    ] = None,
    sites: Annotated[Path | None, _option("FILE", "Take sites from your own list.", _SITES)] = None,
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
        _option("KEY=VALUE", "Change the draw, as in max_windows=3; may be repeated.", _ORDERS),
    ] = None,
    opening: Annotated[str, _option("HH:MM", "Opening time.", _ORDERS, "--open")] = "08:00",
    closing: Annotated[str, _option("HH:MM", "Closing time.", _ORDERS, "--close")] = "16:00",
    nominatim_url: Annotated[
        str | None, _option("URL", "Geocoder; or set UASDELIVERY_NOMINATIM_URL.", _SERVERS)
    ] = None,
    overpass_url: Annotated[
        str | None, _option("URL", "Map data; or set UASDELIVERY_OVERPASS_URL.", _SERVERS)
    ] = None,
) -> None:
    """Build a scenario from a place, an OpenStreetMap extract, or your own sites or orders."""
    import shlex

    from uasdelivery.builder.build import build_scenario
    from uasdelivery.formats.clock import read_hours
    from uasdelivery.formats.scenario_file import save_scenario
    from uasdelivery.model.recipe import Demand
    from uasdelivery.model.record import validated
    from uasdelivery.model.scenario import Drone

    for source in filter(None, (sites, orders)):
        if source.resolve() == (out / "orders.csv").resolve():
            raise InputError(f"Building in {out} would overwrite {source}. Choose another --out.")
    draw = key_values(demand, "--demand", "max_windows=3")
    hours = read_hours(opening, closing)
    scenario = build_scenario(
        place,
        depot=depot,
        radius_mi=radius_mi,
        osm_file=osm_file,
        sites=sites,
        orders=orders,
        tags=tag,
        usps_only=usps_only,
        n_sites=n_sites,
        n_orders=n_orders,
        seed=seed,
        demand=validated(Demand, draw, "--demand") if draw else None,
        drone=validated(Drone, drone_settings(settings), "--set"),
        hours=hours,
        name=name,
        nominatim_url=nominatim_url,
        overpass_url=overpass_url,
    )
    save_scenario(scenario, out)
    site_count = len({(order.site, order.location) for order in scenario.orders})
    kind = "generated orders" if scenario.generated_orders else "orders"
    say(
        f"{scenario.name}: {site_count:,} sites, {len(scenario.orders):,} {kind}, "
        f"{hours.clock(0)} to {hours.clock(hours.length_min)}",
        bold=True,
    )
    if scenario.source.attribution:
        say(scenario.source.attribution)
    say(f"Wrote {out}. Next: uasdelivery run {shlex.quote(str(out))}")
