"""Give a new scenario its backdrop. Maps can do without one, so a failure costs only a warning."""

import logging
import warnings
from pathlib import Path

from uasdelivery.backdrop.from_osm import WIDEST_DOWNLOAD_MI, from_extract, from_overpass
from uasdelivery.backdrop.from_packages import from_packages
from uasdelivery.backdrop.layers import Box, read_backdrop, surroundings, width_mi
from uasdelivery.builder.request import Request
from uasdelivery.model.backdrop import Backdrop
from uasdelivery.model.errors import InputError, InputWarning, ServiceError
from uasdelivery.model.scenario import Scenario
from uasdelivery.osm import overpass
from uasdelivery.osm.server import Server

log = logging.getLogger(__name__)


def find_backdrop(request: Request, scenario: Scenario) -> Backdrop | None:
    """Return OpenStreetMap's geography if the build uses that, and else that of the packages."""
    choice = request.backdrop
    if choice == "none" or scenario.planar:
        return None
    box, found = surroundings(scenario), None
    extract = choice if isinstance(choice, Path) else request.extract
    if (
        extract
        or choice == "osm"
        or request.recipe.tags
        or (request.recipe.homes and request.recipe.place)
    ):
        try:
            found = from_extract(extract, box) if extract else _download(request, box)
        except (InputError, ServiceError) as error:
            cause = str(error).partition(". ")[0]
            message = f"The maps will have no roads, as their geography is missing: {cause}."
            warnings.warn(message, InputWarning, stacklevel=3)
    return found if found and read_backdrop(found).features else from_packages(scenario) or found


def _download(request: Request, box: Box) -> Backdrop:
    if width_mi(box) > WIDEST_DOWNLOAD_MI:
        raise InputError("the area is too wide to download")
    log.info("Asking Overpass for water, roads and place names")
    servers = request.servers
    return from_overpass(Server(overpass.OVERPASS, servers.overpass_url, servers.refresh, 1), box)
