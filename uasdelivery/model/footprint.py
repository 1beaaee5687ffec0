"""The figures with which a plan's energy and emissions are set beside a van's."""

from uasdelivery.model.record import Amount, Record
from uasdelivery.model.units import KM_PER_MI


class Footprint(Record):
    """The defaults follow Rodrigues et al. (2022), doi:10.1016/j.patter.2022.100569.

    They are for a small drone with a 0.5 kg parcel, and for vans that drop 3.5 parcels a kilometre.

    Attributes
    ----------
    drone_wh_per_mi
        The energy of a drone type that has no battery of its own in the scenario.
    grid_g_per_kwh
        The CO2 equivalent of the electricity.
    diesel_van_wh, electric_van_wh
        A van's energy for each parcel.
    diesel_van_g
        The diesel van's CO2 equivalent for each parcel.
    """

    drone_wh_per_mi: Amount = 22 * KM_PER_MI
    grid_g_per_kwh: Amount = 760
    diesel_van_wh: Amount = 392
    diesel_van_g: Amount = 119
    electric_van_wh: Amount = 131
