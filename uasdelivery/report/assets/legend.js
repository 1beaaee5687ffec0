// The panel with the answer, the key and a switch for each drone.
{
  const { el, number, counted, sum, swatch } = uas;

  const key = (plan) => {
    const entries = [
      ["depot", "Depot"],
      ["site", plan.generatedSites ? "Generated site" : "Site"],
      plan.range && ["range", `Range, ${number(plan.range.miles)} mi`],
      plan.drones.length && ["arrow", "Direction of flight"],
      plan.orders.some((order) => !order.stop) && ["unserved", "Unserved order"],
    ];
    const item = ([kind, label]) => el("li", "", el("i", `uas-key uas-${kind}`), label);
    return el("ul", "", ...entries.filter(Boolean).map(item));
  };

  const button = (label, onclick) => Object.assign(el("button", "", label), { onclick });

  const droneRow = (map, drone, highlight) => {
    const box = Object.assign(el("input"), { type: "checkbox", checked: map.hasLayer(drone.layer) });
    box.onchange = () => (box.checked ? drone.layer.addTo(map) : drone.layer.remove());
    drone.layer.on("add remove", (event) => (box.checked = event.type === "add"));
    const miles = number(sum(drone.trips, (trip) => trip.miles), 0);
    const totals = el("small", "", `${counted(drone.trips.length, "trip")}, ${miles} mi`);
    const row = el("label", "", box, swatch(drone.colour), `Drone ${drone.number}`, totals);
    row.onpointerenter = (event) => event.pointerType === "mouse" && highlight(drone);
    row.onpointerleave = () => highlight(null);
    return row;
  };

  const switches = (map, plan, highlight) => [
    el(
      "div",
      "uas-switches",
      el("b", "", counted(plan.drones.length, "drone")),
      button("All", () => plan.drones.forEach((drone) => drone.layer.addTo(map))),
      button("None", () => plan.drones.forEach((drone) => drone.layer.remove())),
    ),
    el("div", "uas-drones", ...plan.drones.map((drone) => droneRow(map, drone, highlight))),
  ];

  uas.addLegend = (map, plan, highlight) => {
    const heading = el("summary", "", el("h1", "", plan.name), plan.answer);
    const details = el("details", "", heading, el("p", "", plan.totals), key(plan));
    if (plan.drones.length) details.append(...switches(map, plan, highlight));
    details.open = map.getSize().x >= 700;
    const notes = plan.notes.map((note) => el("p", "uas-note", note));
    const panel = el("div", "uas-legend", details, ...notes);
    L.DomEvent.disableClickPropagation(panel).disableScrollPropagation(panel);
    Object.assign(L.control({ position: "topright" }), { onAdd: () => panel }).addTo(map);
    return { panel, open: details.open };
  };
}
