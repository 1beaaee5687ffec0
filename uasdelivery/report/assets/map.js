// Draws the plan that map_data.py describes, on the map and layers that Folium made.
{
  const { el, number } = uas;
  const INK = "#1c2733";
  const POPUP = { maxWidth: 440, maxHeight: 320 };
  const ARROW_PX = 6;

  // Replace indices by the objects they name, and let each object know its owner.
  const link = (plan, layers) => {
    plan.sites.forEach((site) => (site.orders = []));
    plan.orders.forEach((order) => (order.site = plan.sites[order.site]).orders.push(order));
    plan.drones.forEach((drone, d) => {
      Object.assign(drone, { number: d + 1, layer: layers[d] });
      drone.trips.forEach((trip, t) => {
        for (const stop of trip.stops) {
          Object.assign(stop, { trip, order: plan.orders[stop.order] });
          stop.order.stop = stop;
        }
        const path = [plan.depot.at, ...trip.stops.map((s) => s.order.site.at), plan.depot.at];
        Object.assign(trip, { drone, number: t + 1, path });
      });
    });
  };

  const icon = (className, size, html = "") => L.divIcon({ className, html, iconSize: size });

  const drawCircles = (map, plan) => {
    const draw = (ring, style, text, turn) => {
      L.polyline(ring.path, { interactive: false, smoothFactor: 0, ...style }).addTo(map);
      const label = icon("uas-ring-label", [110, 16], el("span", "", text));
      const at = ring.path[Math.round((ring.path.length - 1) * turn)];
      L.marker(at, { icon: label, pane: "labels", interactive: false, keyboard: false }).addTo(map);
    };
    for (const ring of plan.rings) {
      draw(ring, { color: "#aab4be", weight: 0.8 }, `${number(ring.miles, 2)} mi`, 0.25);
    }
    if (plan.range) {
      const style = { color: INK, weight: 1.4, dashArray: "7 6", className: "uas-range-circle" };
      draw(plan.range, style, `Range ${number(plan.range.miles)} mi`, 0.375);
    }
  };

  // A chevron on each leg that is long enough to carry one. It sits past the middle, so that
  // the two of an out-and-back trip do not meet.
  const chevrons = (map, path) =>
    path.slice(1).flatMap((end, leg) => {
      const from = map.project(path[leg]);
      const step = map.project(end).subtract(from);
      const length = Math.hypot(step.x, step.y);
      if (length < 6 * ARROW_PX) return [];
      const tip = from.add(step.multiplyBy(0.6));
      const back = step.multiplyBy(-ARROW_PX / length);
      const side = L.point(-back.y, back.x).multiplyBy(0.55);
      const corners = [tip.add(back).add(side), tip, tip.add(back).subtract(side)];
      return [corners.map((corner) => map.unproject(corner))];
    });

  const drawDrone = (map, plan, drone, weight) => {
    const style = { color: drone.colour, weight, pane: "routes" };
    for (const trip of drone.trips) {
      trip.line = L.polyline(trip.path, { ...style, opacity: 0.75, className: "uas-trip" })
        .bindTooltip(`Drone ${drone.number}, trip ${trip.number}`, { sticky: true })
        .bindPopup(() => uas.tripPopup(plan, trip), POPUP)
        .addTo(drone.layer);
    }
    const arrows = L.polyline([], { ...style, interactive: false, className: "uas-arrows" });
    const place = () => arrows.setLatLngs(drone.trips.flatMap((trip) => chevrons(map, trip.path)));
    arrows.addTo(drone.layer);
    map.on("zoomend", place);
    place();
  };

  const drawSites = (map, plan) => {
    const radius = plan.sites.length > 400 ? 2.5 : 4.5;
    const style = { radius, color: INK, weight: radius / 3, fillColor: "#fff", fillOpacity: 1 };
    for (const site of plan.sites) {
      site.marker = site.orders.every((order) => order.stop)
        ? L.circleMarker(site.at, { ...style, pane: "sites", className: "uas-site" })
        : L.marker(site.at, { icon: icon("uas-unserved", [16, 16]) });
      site.marker
        .bindTooltip(() => el("span", "", uas.siteName(site)))
        .bindPopup(() => uas.sitePopup(plan, site), POPUP)
        .addTo(map);
    }
    L.marker(plan.depot.at, { icon: icon("uas-depot", [18, 18]), zIndexOffset: 1000 })
      .bindTooltip(() => el("span", "", plan.depot.name))
      .bindPopup(() => uas.depotPopup(plan), POPUP)
      .addTo(map);
  };

  // Fade every route but one drone's; null restores them all.
  const highlighter = (map, plan) => (picked) => {
    const fading = Boolean(picked) && map.hasLayer(picked.layer);
    map.getPane("routes").classList.toggle("uas-fading", fading);
    for (const drone of plan.drones) {
      drone.layer.eachLayer((line) => line.getElement()?.classList.toggle("uas-picked", drone === picked));
    }
  };

  const addCredit = (map, { text, link }) => {
    const credit = link ? Object.assign(el("a", "", text), { href: link, target: "_blank" }) : el("span", "", text);
    if (text) map.attributionControl.addAttribution(credit.outerHTML);
  };

  const fit = (map, plan, { panel, open }) => {
    const places = plan.sites.length ? plan.sites.map((site) => site.at) : plan.rings.at(-1).path;
    map.fitBounds([plan.depot.at, ...places], {
      paddingTopLeft: [24, 28 + (open ? 0 : panel.offsetHeight)],
      paddingBottomRight: [24 + (open ? panel.offsetWidth : 0), 36],
      maxZoom: 16,
      animate: false,
    });
  };

  // Inside another page, the wheel scrolls that page until the map is clicked.
  const shareWheel = (map) => {
    map.scrollWheelZoom.disable();
    map.once("mousedown", () => map.scrollWheelZoom.enable());
  };

  uas.drawPlan = (map, layers, plan) => {
    link(plan, layers);
    map.createPane("routes").style.zIndex = 410;
    map.createPane("labels").style.zIndex = 415;
    map.createPane("sites").style.zIndex = 420;
    const highlight = highlighter(map, plan);
    fit(map, plan, uas.addLegend(map, plan, highlight));
    drawCircles(map, plan);
    const weight = plan.orders.length > 1500 ? 0.8 : plan.orders.length > 300 ? 1.4 : 2;
    plan.drones.forEach((drone) => drawDrone(map, plan, drone, weight));
    drawSites(map, plan);
    addCredit(map, plan.credit);
    if (window.parent !== window) shareWheel(map);
    return { map, plan, highlight };
  };
}
