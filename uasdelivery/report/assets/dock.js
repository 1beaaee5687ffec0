// The panel under the map: playback, search, what is picked, and the schedule.
{
  const { el, make } = uas;
  const ACTIVITIES = ["flying", "hover", "service", "station", "turnaround"];
  const [ROW_PX, MOST_OF_THE_SCREEN] = [22, 0.2]; // The schedule starts open only if it is small.

  const caption = (plan, drone, trip) => {
    if (!drone) return ["Pick a drone or a trip to follow it."];
    const base = uas.base(plan, drone) && ` (${uas.base(plan, drone)})`;
    if (!trip) return [el("b", "", `Drone ${drone.number}`), `${base} ${uas.droneTotals(plan, drone)}`];
    const stops = trip.calls.map(({ order, station }) => (order ? order.site.name || order.id : `◆ ${station.name}`)).join(" → ");
    return [el("b", "", uas.tripName(trip)), `${base} ${uas.tripTotals(plan, trip)}: ${stops}`];
  };

  uas.addDock = (map, plan, selection) => {
    const dock = el("section", "uas-dock");
    const search = uas.search(map, plan, selection);
    document.body.classList.add("uas-page");
    map.getContainer().after(dock);
    new ResizeObserver(() => map.invalidateSize({ animate: false })).observe(map.getContainer());
    if (!plan.drones.length) return dock.append(el("div", "uas-tools", search));

    const { chart, showTime } = uas.gantt(plan, selection);
    const { controls, status, seek } = uas.playback(map, plan, selection, showTime);
    const picked = make("p", "uas-caption", { ariaLive: "polite" }, ...caption(plan));
    selection.listen((drone, trip) => picked.replaceChildren(...caption(plan, drone, trip)));
    const kinds = ACTIVITIES.filter((kind) => kind !== "station" || plan.stations.length);
    const key = el("ul", "uas-activities", ...kinds.map((kind) => el("li", "", uas.swatch(`var(--${kind})`), kind)));
    const toggle = el("button", "uas-toggle", "Schedule");
    const expand = (open) => ([toggle.ariaExpanded, chart.hidden, key.hidden] = [open, !open, !open]);
    toggle.onclick = () => expand(chart.hidden);
    expand(window.innerWidth >= 700 && ROW_PX * (plan.drones.length + 1) <= MOST_OF_THE_SCREEN * window.innerHeight);
    dock.append(el("div", "uas-tools", controls, search, toggle), el("div", "uas-line", picked, status, key), chart);
    return seek;
  };
}
