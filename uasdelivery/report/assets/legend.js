// The panel with the answer, the key and a switch for each drone.
{
  const { el, make, counted, swatch } = uas;

  const key = (plan) => {
    const sized = plan.sites.some((site) => site.orders.length !== plan.sites[0].orders.length);
    const entries = [
      ["site", `${plan.generatedSites ? "Generated site" : "Site"}${sized ? ", sized by orders" : ""}`, sized ? "uas-long" : ""],
      ["depot", "Depot"],
      plan.stations.length && ["station", "Station"],
      plan.ranges.length && ["range", plan.depots.length > 1 ? "Longest radius" : plan.ranges[0].label],
      plan.drones.length && ["arrow", "Direction of flight", "uas-with-routes"],
      plan.orders.some((order) => order.unserved !== null) && ["unserved", "Unserved order"],
      plan.leftOut.length && ["left-out", "Site left out"],
      ["site uas-started", "Partly served", "uas-timed"],
      ["site uas-served", "Served", "uas-timed"],
    ];
    const item = ([kind, label, when]) => el("li", when, el("i", `uas-key uas-${kind}`), label);
    const flows = plan.flows.length ? uas.flowKey(plan) : [];
    return el("ul", "", ...entries.filter(Boolean).map(item), ...flows, ...(plan.airspace ? uas.zoneKey(plan.airspace) : []));
  };

  const button = (label, onclick) => make("button", "", { onclick }, label);

  const droneRow = (map, plan, drone, selection, highlight) => {
    const box = make("input", "", { type: "checkbox", checked: map.hasLayer(drone.layer) });
    box.onchange = () => (box.checked ? drone.layer.addTo(map) : drone.layer.remove());
    drone.layer.on("add remove", (event) => (box.checked = event.type === "add"));
    const totals = el("small", "", uas.droneTotals(plan, drone));
    const row = el("label", "", box, plan.coloured ? swatch(drone.colour) : "", `Drone ${drone.number}`, totals);
    if (uas.base(plan, drone)) row.append(el("span", "uas-base", uas.base(plan, drone)));
    row.onpointerenter = (event) => event.pointerType === "mouse" && highlight(drone.trips);
    row.onpointerleave = () => highlight(selection.trips());
    selection.listen((picked) => row.classList.toggle("uas-picked", picked === drone));
    return row;
  };

  const switches = (map, plan, selection, highlight) => [
    el(
      "div",
      "uas-switches",
      el("b", "", counted(plan.drones.length, "drone")),
      button("All", () => plan.drones.forEach((drone) => drone.layer.addTo(map))),
      button("None", () => plan.drones.forEach((drone) => drone.layer.remove())),
    ),
    el("div", "uas-drones", ...plan.drones.map((drone) => droneRow(map, plan, drone, selection, highlight))),
  ];

  uas.addLegend = (map, plan, selection, highlight) => {
    const heading = el("summary", "", el("h1", "", plan.name), plan.answer);
    const details = el("details", "", heading, el("p", "", plan.totals), key(plan));
    if (plan.airspace?.notes.length) {
      const lines = plan.airspace.notes.map((note) => el("p", "", note));
      details.append(el("details", "uas-zone-notes", el("summary", "", "Notes on the zones"), ...lines));
    }
    const toggles = plan.drones.length ? switches(map, plan, selection, highlight) : [];
    if (plan.flows.length) details.append(uas.flowSwitch(map, toggles));
    details.append(...toggles);
    details.open = map.getSize().x >= 700;
    const notes = plan.notes.map((note) => el("p", "uas-note", note));
    const panel = el("div", "uas-legend", details, ...notes);
    L.DomEvent.disableClickPropagation(panel).disableScrollPropagation(panel);
    Object.assign(L.control({ position: "topright" }), { onAdd: () => panel }).addTo(map);
    const limitHeight = () => panel.style.setProperty("--map-height", `${map.getSize().y}px`);
    map.on("resize", limitHeight);
    limitHeight();
    return { panel, open: details.open };
  };
}
