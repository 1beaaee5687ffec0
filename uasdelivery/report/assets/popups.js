// What a click shows. Each popup is built when it opens.
{
  const { el, number, counted, clock, span, sum, swatch } = uas;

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

  const pounds = (weight) => `${number(weight, 2)} lb`;

  uas.siteName = (site) => site.name || "Unnamed site";

  uas.depotPopup = (plan) =>
    popup([plan.depot.name], `Open ${span(plan, 0, plan.hours.length)}. ${plan.totals}.`);

  uas.sitePopup = (plan, site) => {
    const rows = [...site.orders].sort((a, b) => a.ready - b.ready).flatMap((order) => {
      const cells = [order.id, span(plan, order.ready, order.due), pounds(order.weight)];
      if (!order.stop) return [[...cells, el("b", "uas-reason", "Unserved"), ""], order.unserved ?? ""];
      const { drone, number: trip } = order.stop.trip;
      const by = el("span", "", swatch(drone.colour), `${drone.number}, trip ${trip}`);
      return [[...cells, clock(plan, order.stop.start), by]];
    });
    const kind = plan.generatedSites ? "Generated site, " : "";
    return popup(
      [uas.siteName(site)],
      kind + counted(site.orders.length, "order"),
      table(["Order", "Window", "Weight", "Served", "Drone"], rows),
    );
  };

  uas.tripPopup = (plan, trip) => {
    const load = sum(trip.stops, (stop) => stop.order.weight);
    const rows = trip.stops.map(({ order, arrive, start }) => [
      order.id,
      el("span", "uas-name", uas.siteName(order.site)),
      clock(plan, arrive),
      `${number(start - arrive)} min`,
      pounds(order.weight),
    ]);
    return popup(
      [swatch(trip.drone.colour), `Drone ${trip.drone.number}, trip ${trip.number}`],
      `${span(plan, trip.depart, trip.back)}, ${number(trip.miles)} mi, ${pounds(load)} at launch`,
      table(["Order", "Site", "Arrives", "Hover", "Weight"], rows),
    );
  };
}
