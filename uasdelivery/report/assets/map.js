// Draws the plan that map_data.py describes, on the map and layers that Folium made.
{
  const { el } = uas;
  const INK = "#1c2733";
  const POPUP = { maxWidth: 440, maxHeight: 320 };
  const DEPOT_LABEL = { permanent: true, direction: "top", offset: [0, -8], className: "uas-depot-name" };
  const ARROW_PX = 6;
  const LOOKS = [
    { orders: 300, weight: 2, faded: 0.1, arrows: true },
    { orders: 1500, weight: 1.4, faded: 0.06, arrows: true },
    { orders: Infinity, weight: 0.8, faded: 0.03, arrows: false },
  ];

  const icon = (className, size, html = "") => L.divIcon({ className, html, iconSize: size });

  const drawCircles = (map, plan) => {
    const draw = (ring, style, turn) => {
      L.polyline(ring.path, { interactive: false, smoothFactor: 0, ...style }).addTo(map);
      const label = icon("uas-ring-label", [110, 16], el("span", "", ring.label));
      const at = ring.path[Math.round((ring.path.length - 1) * turn)];
      L.marker(at, { icon: label, pane: "labels", interactive: false, keyboard: false }).addTo(map);
    };
    const reach = { color: INK, weight: 1.4, dashArray: "7 6", className: "uas-range-circle" };
    plan.rings.forEach((ring) => draw(ring, { color: "#aab4be", weight: 0.8 }, 0.25));
    plan.ranges.forEach((ring) => draw(ring, reach, 0.375));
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

  const drawTrips = (plan, drone, weight, selection) => {
    const style = { color: drone.colour, weight, pane: "routes", opacity: 0.75, className: "uas-trip" };
    for (const trip of drone.trips) {
      trip.line = L.polyline(trip.path, { ...style, bubblingMouseEvents: false })
        .bindTooltip(uas.tripName(trip), { sticky: true })
        .bindPopup(() => uas.tripPopup(plan, trip), POPUP)
        .on("click", () => selection.pick(drone, trip))
        .addTo(drone.layer);
    }
  };

  // On a crowded map, only the picked trips carry arrows.
  const drawArrows = (map, drone, { weight, arrows }) => {
    const style = { color: drone.colour, weight, pane: "routes", interactive: false, className: "uas-arrows" };
    drone.arrows = L.polyline([], style).addTo(drone.layer);
    let picked = [];
    drone.pointOut = (trips = picked) => {
      picked = trips;
      const shown = trips.length || !arrows ? trips : drone.trips;
      drone.arrows.setLatLngs(shown.flatMap((trip) => chevrons(map, trip.path)));
    };
    map.on("zoomend", () => drone.pointOut());
    drone.pointOut();
  };

  const drawSites = (layer, plan) => {
    const radius = plan.sites.length > 400 ? 2.5 : 4.5;
    const style = { radius, color: INK, weight: radius / 3, fillColor: "#fff", fillOpacity: 1 };
    for (const site of plan.sites) {
      site.marker = site.orders.every((order) => order.stop)
        ? L.circleMarker(site.at, { ...style, pane: "sites", className: "uas-site", bubblingMouseEvents: false })
        : L.marker(site.at, { icon: icon("uas-unserved", [16, 16]) });
      site.marker
        .bindTooltip(() => el("span", "", uas.siteName(site)))
        .bindPopup(() => uas.sitePopup(plan, site), POPUP)
        .addTo(layer);
    }
    for (const depot of plan.depots) {
      L.marker(depot.at, { icon: icon("uas-depot", [18, 18]), zIndexOffset: 1000 })
        .bindTooltip(() => el("span", "", depot.name), plan.depots.length > 1 ? DEPOT_LABEL : {})
        .bindPopup(() => uas.depotPopup(plan, depot), POPUP)
        .addTo(layer);
    }
  };

  // Fade every route but one drone's, or but one trip; null restores them all.
  const highlighter = (map) => {
    let last = null;
    const mark = (drone, trips) => {
      drone.pointOut(trips);
      drone.arrows.getElement()?.classList.toggle("uas-picked", trips.length > 0);
      for (const trip of drone.trips) {
        const marks = [trip.line, ...trip.stops.map((stop) => stop.order.site.marker)];
        if (!trips.length) marks.forEach((mark) => mark.getElement()?.classList.remove("uas-picked"));
        else if (trips.includes(trip)) marks.forEach((mark) => mark.getElement()?.classList.add("uas-picked"));
      }
    };
    return (drone, trip = null) => {
      if (last) mark(last, []);
      if ((last = drone)) mark(drone, trip ? [trip] : drone.trips);
      const fading = Boolean(drone) && map.hasLayer(drone.layer);
      ["routes", "sites"].forEach((pane) => map.getPane(pane).classList.toggle("uas-fading", fading));
    };
  };

  // The arrow points where the air goes.
  const addWind = (map, wind) => {
    const arrow = el("i");
    arrow.style.rotate = `${wind.from}deg`;
    const onAdd = () => el("div", "uas-wind", arrow, `Wind ${wind.text}`);
    Object.assign(L.control({ position: "bottomleft" }), { onAdd }).addTo(map);
  };

  const fit = (map, plan, { panel, open }) => {
    const places = plan.sites.length ? plan.sites.map((site) => site.at) : (plan.rings.at(-1)?.path ?? []);
    const detours = plan.drones.flatMap((drone) => drone.trips.flatMap((trip) => (trip.bends ? trip.path : [])));
    map.fitBounds([...plan.depots.map((depot) => depot.at), ...places, ...detours], {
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
    uas.link(plan, layers);
    map.createPane("routes").style.zIndex = 410;
    map.createPane("labels").style.zIndex = 415;
    map.createPane("sites").style.zIndex = 420;
    const look = LOOKS.find((look) => plan.orders.length <= look.orders);
    map.getContainer().style.setProperty("--faded", look.faded);
    map.getContainer().classList.toggle("uas-crowded", plan.drones.length > 40);
    const [selection, highlight] = [uas.selection(), highlighter(map)];
    const marks = L.layerGroup();
    drawSites(marks, plan);
    plan.drones.forEach((drone) => drawTrips(plan, drone, look.weight, selection));
    const seek = uas.addDock(map, plan, selection);
    map.invalidateSize({ animate: false });
    fit(map, plan, uas.addLegend(map, plan, selection, highlight));
    if (plan.airspace) uas.drawZones(map, plan.airspace);
    drawCircles(map, plan);
    marks.addTo(map);
    plan.drones.forEach((drone) => drawArrows(map, drone, look));
    selection.listen((drone, trip) => (drone?.layer.addTo(map), highlight(drone, trip)));
    map.on("click", () => selection.pick(null));
    uas.addCredit(map, plan.credit);
    if (plan.wind) addWind(map, plan.wind);
    if (window.parent !== window) shareWheel(map);
    return { map, plan, highlight, selection, seek };
  };
}
