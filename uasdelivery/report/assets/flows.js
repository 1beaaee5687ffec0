// A large day's traffic, as lines whose width is the number of flights.
{
  const { el, make, counted } = uas;
  const [WIDEST_PX, THINNEST_PX, CROWD] = [12, 0.6, 400];

  const widthOf = (plan, flights) => Math.max((WIDEST_PX * flights) / plan.flows.at(-1).flights, THINNEST_PX);

  uas.drawFlows = (map, plan) => {
    map.createPane("flows").style.zIndex = plan.sites.length > CROWD ? 422 : 405; // A crowd of sites would hide them.
    map.getContainer().classList.add("uas-flowing");
    for (const { flights, path } of plan.flows) {
      const weight = widthOf(plan, flights);
      L.polyline(path, { pane: "flows", color: "#0072b2", weight, opacity: weight < 1.5 ? 0.35 : 0.65, className: "uas-flow" })
        .bindTooltip(`${counted(flights, "flight")} between these areas, both ways together`, { sticky: true })
        .addTo(map);
    }
  };

  uas.flowKey = (plan) => {
    const most = plan.flows.at(-1).flights;
    return [...new Set([most, Math.ceil(most / 5)])].map((flights) => {
      const mark = el("i", "uas-key uas-width");
      mark.style.height = `${widthOf(plan, flights)}px`;
      return el("li", "uas-with-flows", mark, counted(flights, "flight"));
    });
  };

  // The drones' `toggles` act on routes, so using one shows those.
  uas.flowSwitch = (map, toggles) => {
    const choice = (label, flowing) => {
      const onchange = () => map.getContainer().classList.toggle("uas-flowing", flowing);
      return el("label", "", make("input", "", { type: "radio", name: "view", checked: flowing, onchange }), label);
    };
    const routes = choice("Every route", false);
    toggles.forEach((part) => part.addEventListener("click", ({ target }) => target.matches("input, button") && routes.click()));
    return el("div", "uas-views", choice("Flows", true), routes);
  };
}
