"""Give orders to the left-out sites that a changed scenario can serve."""

from itertools import compress, count

import numpy as np

from uasdelivery.builder.city_demand import CityDemand
from uasdelivery.builder.demand import draw_orders
from uasdelivery.builder.selection import causes, distinctly_named
from uasdelivery.builder.site_limits import site_limits
from uasdelivery.formats.lists.sites import Site, as_site
from uasdelivery.model.places import DemandSite
from uasdelivery.model.recipe import Demand, Recipe
from uasdelivery.model.scenario import Scenario


def with_sites_in_reach(scenario: Scenario, seed: int) -> Scenario:
    """Keep the day's orders. The sites that come back order about as often as the others."""
    if not scenario.left_out:
        return scenario
    recipe, sites = scenario.recipe or Recipe(), list(map(as_site, scenario.left_out))
    demand = recipe.demand or Demand()
    fits = site_limits(sites, scenario, demand).room >= demand.min_windows
    why = causes(list(compress(sites, ~fits)), scenario.replace(airspace=None), demand)
    left_out = [
        site if site.cause == "airspace" else site.replace(cause=why[as_site(site)])
        for site in compress(scenario.left_out, ~fits)
    ]
    if not fits.any():
        return scenario.replace(left_out=left_out)
    names = dict.fromkeys(s.name for s in scenario.demand_sites) or {
        o.site: 0 for o in scenario.orders
    }
    old = [Site(name, scenario.depots[0].location) for name in names]
    back = distinctly_named([*old, *compress(sites, fits)])[len(old) :]
    demand_sites = list(scenario.demand_sites)
    if demand_sites:
        share = sum(site.share for site in back) / sum(site.share for site in demand_sites)
        total = max(round(len(scenario.orders) * share), 1)
        drawn = CityDemand(back, scenario, demand).orders(np.random.default_rng(seed), total)
        demand_sites += [DemandSite(**site._asdict()) for site in back]
    else:
        drawn = draw_orders(back, scenario, demand, seed)
    taken = {order.id for order in scenario.orders}
    ids = (id for number in count(len(taken) + 1) if (id := f"o{number}") not in taken)
    orders = [*scenario.orders, *(order.replace(id=next(ids)) for order in drawn)]
    recipe = recipe.replace(
        demand=demand,
        n_orders=recipe.n_orders and len(orders),
        n_sites=recipe.n_sites and recipe.n_sites + len(back),
    )
    return scenario.replace(
        orders=orders, left_out=left_out, demand_sites=demand_sites, recipe=recipe
    )
