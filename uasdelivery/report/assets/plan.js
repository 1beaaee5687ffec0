// The plan that map_data.py describes, as linked objects, and where a trip is at any time.
{
  // A trip's time, cut into flying, hover, service and stations. Each phase moves between two points,
  // and a flight may pass bends on the way, each at a share of its time.
  const phasesOf = (trip, home) => {
    const phases = [];
    let [now, at] = [trip.depart, home];
    const add = (kind, end, to = at, bends = []) => {
      if (end > now) phases.push({ kind, start: now, end, from: at, to, bends });
      [now, at] = [end, to];
    };
    for (const [leg, call] of trip.calls.entries()) {
      add("flying", call.arrive, (call.station ?? call.order.site).at, trip.bends?.[leg]);
      if (call.order) add("hover", call.start);
      add(call.order ? "service" : "station", call.leave);
    }
    add("flying", trip.back, home, trip.bends?.at(-1));
    return phases;
  };

  // Replace indices by the objects they name, and let each object know its owner.
  uas.link = (plan, layers) => {
    plan.sites.forEach((site) => (site.orders = []));
    plan.orders.forEach((order) => (order.site = plan.sites[order.site]).orders.push(order));
    plan.drones.forEach((drone, d) => {
      Object.assign(drone, { number: d + 1, layer: layers[d], depot: plan.depots[drone.depot] });
      drone.trips.forEach((trip, t) => {
        for (const stop of trip.stops) {
          Object.assign(stop, { trip, order: plan.orders[stop.order] });
          stop.order.stop = stop;
        }
        trip.calls = [...trip.stops];
        trip.landings?.forEach((landing, earlier) => {
          landing.station = plan.stations[landing.station];
          trip.calls.splice(landing.after + earlier, 0, landing);
        });
        const phases = phasesOf(trip, drone.depot.at);
        const flights = phases.filter((p) => p.kind === "flying");
        const path = [drone.depot.at, ...flights.flatMap((p) => [...p.bends.map((bend) => bend.at), p.to])];
        Object.assign(trip, { drone, number: t + 1, phases, path });
      });
    });
  };

  // A drone's trip, activity and position at a time; null while it is at the depot.
  uas.locate = (drone, time) => {
    const trip = drone.trips.find((trip) => trip.depart <= time && time < trip.back);
    const phase = trip?.phases.find((phase) => time < phase.end);
    if (!phase) return null;
    const share = (time - phase.start) / (phase.end - phase.start);
    const points = [{ at: phase.from, share: 0 }, ...phase.bends, { at: phase.to, share: 1 }];
    const next = points.findIndex((point) => share < point.share);
    const [from, to] = next < 0 ? points.slice(-2) : points.slice(next - 1);
    const along = (share - from.share) / (to.share - from.share);
    const at = from.at.map((value, axis) => value + along * (to.at[axis] - value));
    return { trip, kind: phase.kind, at };
  };
}
