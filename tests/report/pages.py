from uasdelivery.report.journey_map import map_page


def save_map(plan, path, tiles=None):
    path.write_text(map_page(plan, tiles), encoding="utf-8")
