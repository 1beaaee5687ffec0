"""Choose a trip's landings, by carrying labels from stop to stop (dynamic programming).

Landings cut a trip into stages. A stage hovers least if it launches no earlier than its `wake`, and
the drone can wait for that on the ground. So a trip's stages chain as a journey's trips do.
"""

import math

from uasdelivery.solver.jit import kernel, step
from uasdelivery.solver.power import watt_hours
from uasdelivery.solver.records import SLACK, Records
from uasdelivery.solver.reference import by_reference
from uasdelivery.solver.stations.network import Network

DEPOT = NONE = -1
START, RESULT, _RIVAL = range(3)  # the first labels
_LANDING = 1e-7  # added to a way's cost, so that the fewest landings win a tie


@kernel
def find_landings(network: Network, fleet: int, size: int, ceiling: float) -> bool:
    """Tell whether the `size` stops in the network can be flown at a cost below `ceiling`.

    If so, the label RESULT is the best way. A trip that needs no landing gets none.
    """
    net = by_reference(network)
    release = _look_ahead(net, fleet, size)
    for landing in range(2):
        _sweep(net, fleet, size, release, ceiling, landing > 0)
        if net.labels[RESULT].parent != NONE:
            return True
    return False


@step
def _look_ahead(net: Network, fleet: int, size: int) -> float:
    """Fill in what the rest of the trip asks of each stop, and return the first launch."""
    limits, home = net.limits[fleet], net.stops[size]
    home.place, home.load, home.latest, home.rest = limits.home, 0.0, limits.closing, 0.0
    release = limits.opening
    for at in range(size - 1, -1, -1):
        stop, after = net.stops[at], net.stops[at + 1]
        stop.load, release = after.load + stop.weight, max(release, stop.release)
        stop.latest = min(stop.due, after.latest - after.minutes - stop.service)
        stop.rest = after.rest + _cost(limits, after.miles, after.minutes + stop.service)
    return release


@step
def _cost(limits: Records, miles: float, minutes: float) -> float:
    return miles if limits.shortest else minutes


@step
def _sweep(
    net: Network, fleet: int, size: int, release: float, ceiling: float, lands: bool
) -> None:
    limits, start = net.limits[fleet], net.labels[START]
    _launch(start, NONE, DEPOT, 0, release, math.inf)
    start.cost = start.miles = start.offset = start.spent = 0.0
    start.trip_wake, start.trip_last = release, math.inf
    net.labels[RESULT].parent, net.labels[RESULT].cost = NONE, ceiling
    net.live[0], live, used = START, 1, _RIVAL + 1
    for gap in range(size + 1):
        fresh = used
        if lands:
            used = _land(net, fleet, gap, _choose(net, fleet, gap, size), live, used, ceiling)
        flying, live = live, 0
        for at in range(flying + used - fresh):
            number = net.live[at] if at < flying else fresh + at - flying
            label, stop = net.labels[number], net.stops[gap]
            miles, minutes = stop.miles, stop.minutes
            if at >= flying:
                way = net.ways[limits.kind, stop.place, label.station]
                miles, minutes = way.from_mi, way.from_min
            cost = label.cost + _cost(limits, miles, minutes) + stop.rest
            if label.beaten or cost >= net.labels[RESULT].cost + SLACK:
                continue
            if gap == size:
                if _end_stage(net, fleet, number, gap, DEPOT, miles, minutes, _RIVAL):
                    _keep_better(net)
            elif _serve(net, fleet, label, stop, miles, minutes):
                live = _keep(net, limits, number, live)
        if not live:
            return


@step
def _keep_better(net: Network) -> None:
    """Of two ways that cost the same, keep the one that may launch later."""
    best, rival = net.labels[RESULT], net.labels[_RIVAL]
    is_roomier = best.parent == NONE or rival.trip_last > best.trip_last + SLACK
    if rival.cost < best.cost - SLACK or is_roomier:
        net.labels[RESULT] = rival


@step
def _choose(net: Network, fleet: int, gap: int, size: int) -> int:
    """List the stations to try before a stop, and count them.

    One is skipped if another is nearer to both ends of the leg, unless the trip has a single stop
    or the leg is too long for one charge.
    """
    limits, stop = net.limits[fleet], net.stops[gap]
    every = limits.thorough or size == 1 or stop.minutes > limits.longest_leg
    here, count, nearest = net.stops[gap - 1].place if gap else limits.home, 0, math.inf
    for rank in range(len(net.chosen)):
        station = net.ways[limits.kind, here, rank].nearest
        onward = net.ways[limits.kind, stop.place, station].from_min
        if onward < (math.inf if every else nearest):
            net.chosen[count], net.newest[station], nearest = station, NONE, onward
            count += 1
    return count


@step
def _land(
    net: Network, fleet: int, gap: int, chosen: int, live: int, used: int, ceiling: float
) -> int:
    """Add a label for each useful landing before a stop, also by way of other stations."""
    limits, stop, fresh, at = net.limits[fleet], net.stops[gap], used, 0
    site = net.stops[gap - 1].place if gap else limits.home
    while at < live + used - fresh:
        number = net.live[at] if at < live else fresh + at - live
        label, here, covered = net.labels[number], site, -math.inf
        if at >= live:
            here = net.stations[limits.kind, label.station].place
            # Among like stations, one that the drone could fly to at once is not worth two hops.
            if label.parent < fresh and not (limits.timed or limits.thorough):
                covered = limits.cruise - net.labels[label.parent].cruise
        at += 1
        for choice in range(0 if label.beaten else chosen):
            station = net.chosen[choice]
            if net.ways[limits.kind, site, station].to_min <= covered:
                continue
            way, on = (
                net.ways[limits.kind, here, station],
                net.ways[limits.kind, stop.place, station],
            )
            least = _cost(limits, way.to_mi + on.from_mi, way.to_min + on.from_min) + stop.rest
            if label.cost + least >= ceiling or used == len(net.labels):
                continue
            if _end_stage(net, fleet, number, gap, station, way.to_mi, way.to_min, used):
                in_time = net.labels[used].free + on.from_min <= stop.latest + SLACK
                used += in_time and _is_new(net, used)
    return used


@step
def _is_new(net: Network, number: int) -> bool:
    """Keep a landing unless another at its station is as cheap and as early."""
    label = net.labels[number]
    other = net.newest[label.station]
    while other != NONE:
        rival = net.labels[other]
        if rival.cost <= label.cost + SLACK and rival.free <= label.free + SLACK:
            return False
        rival.beaten |= label.cost <= rival.cost and label.free <= rival.free
        other = rival.sibling
    label.sibling, net.newest[label.station] = net.newest[label.station], number
    return True


@step
def _serve(
    net: Network, fleet: int, label: Records, stop: Records, miles: float, minutes: float
) -> bool:
    """Fly a label on to a stop, and tell whether it may yet keep the rules."""
    limits = net.limits[fleet]
    label.clock, label.cruise = label.clock + minutes, label.cruise + minutes
    if max(label.free, label.wake) + label.clock > stop.latest + SLACK:
        return False
    label.wake = max(label.wake, stop.ready - label.clock)
    label.last = min(label.last, stop.due - label.clock)
    label.clock, label.miles = label.clock + stop.service, label.miles + miles
    label.cost += _cost(limits, miles, minutes + stop.service)
    if limits.mass_kg:
        label.energy += watt_hours(net.draw, fleet, limits.mass_kg, stop.load, minutes, 0.0)
    return _is_within(limits, label.clock + _hover(label), label.cruise, label.energy)


@step
def _hover(label: Records) -> float:
    return max(label.wake - label.last, 0.0)


@step
def _is_within(limits: Records, length: float, cruise: float, energy: float) -> bool:
    return (
        length <= limits.endurance + SLACK
        and cruise <= limits.cruise + SLACK
        and energy <= limits.usable_wh + SLACK
    )


@step
def _keep(net: Network, limits: Records, number: int, live: int) -> int:
    """Add a label to the first `live` ones, unless one is as good. Return how many are left."""
    label, kept = net.labels[number], 0
    for at in range(live):
        if _is_as_good(limits, net.labels[net.live[at]], label):
            return live
    for at in range(live):
        if not _is_as_good(limits, label, net.labels[net.live[at]]):
            net.live[kept] = net.live[at]
            kept += 1
    net.live[kept] = number
    return kept + 1


@step
def _is_as_good(limits: Records, a: Records, b: Records) -> bool:
    if a.cost > b.cost + SLACK or a.cruise > b.cruise + SLACK:
        return False
    if max(a.free, a.wake) + a.clock > max(b.free, b.wake) + b.clock + SLACK:
        return False
    return not limits.timed or (
        a.energy <= b.energy + SLACK
        and a.clock <= b.clock + SLACK
        and _hover(a) <= _hover(b) + SLACK
        and a.last + a.clock >= b.last + b.clock - SLACK
    )


@step
def _end_stage(
    net: Network,
    fleet: int,
    number: int,
    gap: int,
    station: int,
    miles: float,
    minutes: float,
    into: int,
) -> bool:
    """Land a label at a station or the depot. If the rules allow it, write the label `into`."""
    limits, label = net.limits[fleet], net.labels[number]
    length, cruise = label.clock + minutes + _hover(label), label.cruise + minutes
    if not _is_within(limits, length, cruise, label.energy):
        return False
    longest, energy = 0.0, label.energy
    if _hover(label) > limits.hover or (limits.mass_kg and _hover(label)):
        longest, hovering = _hovers(net, fleet, label, gap)
        energy += hovering
    if limits.mass_kg:
        energy += watt_hours(net.draw, fleet, limits.mass_kg, net.stops[gap].load, minutes, 0.0)
    if longest > limits.hover + SLACK or energy > limits.usable_wh + SLACK:
        return False
    ground, opening, closing = 0.0, -math.inf, limits.closing
    if station != DEPOT:
        own = net.stations[limits.kind, station]
        share = length * limits.share_a_min + cruise * limits.share_a_cruise
        ground = own.swap_min + own.full_min * (share + energy * limits.share_a_wh)
        opening, closing = own.opening, own.closing
    earliest = max(min(label.wake, label.last), opening - length)
    launch, last = max(label.free, earliest), min(label.last, closing - ground - length)
    if launch > last + SLACK:
        return False
    new = net.labels[into]
    _launch(new, number, station, gap, launch + length + ground, closing)
    new.cost = label.cost + _cost(limits, miles, minutes + ground) + _LANDING * (station != DEPOT)
    new.miles, new.spent = label.miles + miles, label.spent + energy
    new.offset = label.offset + length + ground
    new.trip_wake = max(label.trip_wake, earliest - label.offset)
    new.trip_last = min(label.trip_last, last - label.offset)
    new.prior_earliest, new.prior_length = earliest, length
    new.prior_ground, new.prior_energy = ground, energy
    return True


@step
def _launch(
    label: Records, parent: int, station: int, first: int, free: float, last: float
) -> None:
    label.parent, label.station, label.first, label.beaten = parent, station, first, 0
    label.free, label.wake, label.last = free, -math.inf, last
    label.clock = label.cruise = label.energy = 0.0


@step
def _hovers(net: Network, fleet: int, label: Records, gap: int) -> tuple[float, float]:
    """Return the longest hover of a stage that launches at its `last`, and the energy of all."""
    limits, now, longest, energy = net.limits[fleet], label.last, 0.0, 0.0
    for at in range(label.first, gap):
        stop = net.stops[at]
        if at == label.first and label.station != DEPOT:
            now += net.ways[limits.kind, stop.place, label.station].from_min
        else:
            now += stop.minutes
        hover = max(stop.ready - now, 0.0)
        energy += watt_hours(net.draw, fleet, limits.mass_kg, stop.load, 0.0, hover)
        now, longest = now + hover + stop.service, max(longest, hover)
    return longest, energy
