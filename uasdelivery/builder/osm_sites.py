"""Sites from OpenStreetMap: from an extract, or downloaded around each depot."""

from pathlib import Path

from uasdelivery.builder.extract import read_extract
from uasdelivery.builder.features import Feature, feature_sites
from uasdelivery.builder.tags import Tag, parse_tags
from uasdelivery.formats.sites import Site
from uasdelivery.model.errors import InputError
from uasdelivery.model.recipe import Recipe
from uasdelivery.model.scenario import Depot

DEFAULT_RADIUS_MI = 10.0


def osm_sites(
    recipe: Recipe, extract: Path | None, depots: list[Depot], url: str | None, refresh: bool
) -> list[Site]:
    """Return the places with the recipe's tags, or say how to find some."""
    wanted, radius_mi = parse_tags(recipe.tags), recipe.radius_mi or DEFAULT_RADIUS_MI
    if extract:
        features, where = read_extract(extract, wanted), f"in {extract}. Use a larger extract"
    elif depots:
        features = _download(depots, radius_mi, wanted, url, refresh)
        where = f"within {radius_mi:g} mi of the depot. Check the depot, raise --radius-mi"
    else:
        raise InputError(
            'Say where to build: a place such as "Boulder, CO", --depot LAT,LON, '
            "or a file with --osm-file, --sites or --orders."
        )
    if sites := feature_sites(features, wanted, recipe.usps_only):
        return sites
    kinds = " or ".join(recipe.tags) + (", USPS only" if recipe.usps_only else "")
    raise InputError(f"No sites ({kinds}) were found {where}, or choose others with --tag.")


def _download(
    depots: list[Depot], radius_mi: float, wanted: list[Tag], url: str | None, refresh: bool
) -> list[Feature]:
    """Return the features around all depots, each once where the circles overlap."""
    from uasdelivery.builder.overpass import download_features  # OSMnx is slow to import.

    features: list[Feature] = []
    for depot in depots:
        known = {feature.geometry.wkb for feature in features}
        around = download_features(depot.location, radius_mi, wanted, url, refresh)
        features += [feature for feature in around if feature.geometry.wkb not in known]
    return features
