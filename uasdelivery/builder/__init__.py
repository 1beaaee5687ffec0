"""Make a scenario from depots, sites, demand and zones."""
