from uasdelivery.report.base_map import DEFAULT_TILES
from uasdelivery.report.journey_map import map_page


def save_map(plan, path, tiles=DEFAULT_TILES):
    path.write_text(map_page(plan, tiles), encoding="utf-8")
