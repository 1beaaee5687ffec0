// What a click shows. Each popup is built when it opens.
{
  const { el, number, counted, clock, span, swatch } = uas;

  // A row is a list of cells, or one remark that spans the table.
  const table = (head, rows) => {
    const line = (row) => {
      if (Array.isArray(row)) return el("tr", "", ...row.map((cell) => el("td", "", cell)));
      return el("tr", "", Object.assign(el("td", "uas-reason", row), { colSpan: head.length }));
    };
    return el("table", "", el("tr", "", ...head.map((h) => el("th", "", h))), ...rows.map(line));
  };

  const popup = (title, subtitle, ...rest) =>
    el("div", "uas-popup", el("h2", "", ...title), el("p", "", subtitle), ...rest);

  const weight = (plan, order) => uas.amount(plan.units.weight, order.weight, 2);

  uas.depotPopup = (plan, depot) => popup([depot.name], depot.about);

  uas.leftOutPopup = (site) => popup([uas.siteName(site)], `This site is ${site.cause}, so it has no orders.`);

  uas.sitePopup = (plan, site) => {
    const rows = [...site.orders].sort((a, b) => a.ready - b.ready).flatMap((order) => {
      const cells = [order.id, span(plan, order.ready, order.due), weight(plan, order)];
      if (!order.stop && order.unserved === null) return [cells];
      if (!order.stop) return [[...cells, el("b", "uas-reason", "Unserved"), ""], order.unserved ?? ""];
      const { drone, number: trip } = order.stop.trip;
      const by = el("span", "", swatch(drone.colour), `${drone.number}, trip ${trip}`);
      return [[...cells, clock(plan, order.stop.start), by]];
    });
    const kind = plan.generatedSites ? "Generated site, " : "";
    return popup(
      [uas.siteName(site)],
      kind + counted(site.orders.length, "order"),
      table(["Order", "Window", "Weight", ...(plan.drones.length ? ["Served", "Drone"] : [])], rows),
    );
  };

  uas.tripPopup = (plan, trip) => {
    const delivery = ({ order, arrive, start }) => [
      order.id,
      el("span", "uas-name", uas.siteName(order.site)),
      clock(plan, arrive),
      `${number(start - arrive)} min`,
      weight(plan, order),
    ];
    const landing = ({ station, arrive, leave }) => [
      el("span", "uas-landing", "Station"),
      el("span", "uas-name", station.name),
      clock(plan, arrive),
      el("span", "uas-landing", `leaves ${clock(plan, leave)}`),
      "",
    ];
    const rows = trip.calls.map((call) => (call.order ? delivery(call) : landing(call)));
    return popup(
      [swatch(trip.drone.colour), uas.tripName(trip)],
      [uas.base(plan, trip.drone), uas.tripTotals(plan, trip)].filter(Boolean).join(": "),
      table(["Order", "Site", "Arrives", "Hover", "Weight"], rows),
    );
  };
}
