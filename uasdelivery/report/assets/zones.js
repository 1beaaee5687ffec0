// Closed airspace, under the routes. Zones with one effect are painted as one shape, so that a
// grid of cells stays tidy; each zone's own outline shows when it is pointed at.
{
  const { el } = uas;
  const MOST_LISTED = 6;

  const describe = (zone) =>
    el("div", "uas-zone-facts", el("b", "", zone.name), el("div", "", zone.effect), el("small", "", zone.limits));

  const paint = (map, area, buffer) => {
    const style = { pane: "zones", color: area.colour, smoothFactor: 0.3 };
    if (area.buffered) {
      L.polygon(area.buffered, { ...style, weight: 0.6, opacity: 0.5, fillOpacity: 0.08, className: "uas-buffer" })
        .bindTooltip(() => el("span", "", buffer), { sticky: true })
        .addTo(map);
    }
    const dashArray = area.closed ? null : "5 4";
    const look = { weight: 1.2, opacity: 0.8, fillOpacity: 0.14, dashArray, className: "uas-area" };
    L.polygon(area.core, { ...style, ...look, interactive: false }).addTo(map);
  };

  uas.drawZones = (map, { areas, zones, buffer }) => {
    map.createPane("zones").style.zIndex = 390;
    areas.forEach((area) => paint(map, area, buffer));
    const byElement = new Map();
    const listAt = ({ latlng, originalEvent: { clientX, clientY } }, clicked) => {
      const under = document.elementsFromPoint(clientX, clientY).map((element) => byElement.get(element));
      const found = [...new Set([clicked, ...under.filter(Boolean)])];
      const more = found.length > MOST_LISTED ? `And ${found.length - MOST_LISTED} more. ` : "";
      const content = el("div", "uas-popup", ...found.slice(0, MOST_LISTED).map(describe), el("p", "", more + buffer));
      map.openPopup(content, latlng, { maxHeight: 320 });
    };
    for (const zone of zones) {
      const { colour, effect } = areas[zone.area];
      zone.effect = effect;
      const style = { pane: "zones", color: colour, weight: 2, opacity: 0, fillOpacity: 0, className: "uas-zone" };
      const outline = L.polygon(zone.shape, style)
        .bindTooltip(() => describe(zone), { sticky: true })
        .on("click", (event) => (outline.closeTooltip(), listAt(event, zone)))
        .addTo(map);
      byElement.set(outline.getElement(), zone);
    }
  };

  uas.zoneKey = ({ areas, buffer }) => {
    const item = (kind, colour, label) => {
      const mark = el("i", `uas-key uas-patch ${kind}`);
      mark.style.color = colour;
      return el("li", label.length > 18 ? "uas-long" : "", mark, label);
    };
    const items = areas.map((area) => item(area.closed ? "" : "uas-open", area.colour, area.effect)).reverse();
    return areas.at(-1)?.buffered ? [...items, item("uas-faint", areas.at(-1).colour, buffer)] : items;
  };
}
