// Draws the plan that map_data.py describes, on the map and layers that Folium made.
{
  const { el } = uas;
  const INK = "#1c2733";
  const POPUP = { maxWidth: 440, maxHeight: 320 };
  const SITE_RADII = [
    { sites: 70, least: 3.5, largest: 9 },
    { sites: 400, least: 2.4, largest: 7 },
    { sites: 4000, least: 1.5, largest: 4.5 },
    { sites: Infinity, least: 0.9, largest: 3 },
  ];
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
    plan.reaches.forEach(({ path }) => L.polyline(path, { interactive: false, weight: 1, dashArray: "4 5", className: "uas-reach" }).addTo(map));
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

  // A site's area grows with its orders.
  const drawSites = (layer, plan) => {
    const most = plan.sites.reduce((most, site) => Math.max(most, site.orders.length), 1);
    const { least, largest } = SITE_RADII.find((radii) => plan.sites.length <= radii.sites);
    const radiusOf = (site) => Math.max(Math.min(largest, 1.3 * least * Math.sqrt(most)) * Math.sqrt(site.orders.length / most), least);
    const style = { color: INK, weight: least / 3, fillColor: "#fff", fillOpacity: 1, pane: "sites", className: "uas-site" };
    for (const site of [...plan.sites].sort((a, b) => b.orders.length - a.orders.length)) {
      site.marker = site.orders.some((order) => order.unserved !== null)
        ? L.marker(site.at, { icon: icon("uas-unserved", [16, 16]) })
        : L.circleMarker(site.at, { ...style, radius: radiusOf(site), bubblingMouseEvents: false });
      site.marker
        .bindTooltip(() => el("span", "", uas.siteName(site)))
        .bindPopup(() => uas.sitePopup(plan, site), POPUP)
        .addTo(layer);
    }
    for (const site of plan.leftOut) {
      const size = plan.leftOut.length > 40 ? 8 : 14;
      site.marker = L.marker(site.at, { icon: icon("uas-left-out", [size, size]) })
        .bindTooltip(() => el("span", "", `${uas.siteName(site)}: ${site.cause}`))
        .bindPopup(() => uas.leftOutPopup(site), POPUP)
        .addTo(layer);
    }
    for (const station of plan.stations) {
      L.marker(station.at, { icon: icon("uas-station", [20, 20]), zIndexOffset: 900 })
        .bindTooltip(() => el("span", "", station.name))
        .bindPopup(() => uas.depotPopup(plan, station), POPUP)
        .addTo(layer);
    }
    for (const depot of plan.depots) {
      L.marker(depot.at, { icon: icon("uas-depot", [18, 18]), zIndexOffset: 1000 })
        .bindTooltip(() => el("span", "", depot.name))
        .bindPopup(() => uas.depotPopup(plan, depot), POPUP)
        .addTo(layer);
    }
  };

  // Fade every route but some trips; with none, restore them all.
  const highlighter = (map) => {
    let last = [];
    const mark = (trips, picked) => {
      for (const drone of new Set(trips.map((trip) => trip.drone))) {
        drone.pointOut(picked ? trips.filter((trip) => trip.drone === drone) : []);
        drone.arrows.getElement()?.classList.toggle("uas-picked", picked);
      }
      const marks = trips.flatMap((trip) => [trip.line, ...trip.stops.map((stop) => stop.order.site.marker)]);
      marks.forEach((mark) => mark.getElement()?.classList.toggle("uas-picked", picked));
    };
    return (trips) => {
      mark(last, false);
      mark((last = trips), true);
      const fading = trips.some((trip) => map.hasLayer(trip.drone.layer));
      ["routes", "sites", "flows"].forEach((pane) => map.getPane(pane)?.classList.toggle("uas-fading", fading));
    };
  };

  // While a site's popup is open, its trips stand out, unless one of them is picked.
  const followSites = (plan, selection, highlight) => {
    for (const site of plan.sites) {
      const trips = () => [...new Set(site.orders.flatMap((order) => order.stop?.trip ?? []))];
      site.marker.on("popupopen", () => trips().includes(selection.trip) || highlight(trips()));
      site.marker.on("popupclose", () => highlight(selection.trips()));
    }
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
    const landings = plan.drones.flatMap((drone) => drone.trips.flatMap((trip) => trip.landings ?? [])).map(({ station }) => station.at);
    const leftOut = plan.leftOut.filter((site) => site.inView).map((site) => site.at);
    map.fitBounds([...plan.depots.map((depot) => depot.at), ...landings, ...places, ...detours, ...leftOut], {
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
    uas.drawGround(map, plan.ground);
    if (plan.airspace) uas.drawZones(map, plan.airspace);
    if (plan.flows.length) uas.drawFlows(map, plan);
    drawCircles(map, plan);
    marks.addTo(map);
    plan.drones.forEach((drone) => drawArrows(map, drone, look));
    selection.listen((drone) => (drone?.layer.addTo(map), highlight(selection.trips())));
    followSites(plan, selection, highlight);
    map.on("click", () => selection.pick(null));
    if (plan.wind) addWind(map, plan.wind);
    uas.drawLabels(map, plan.ground);
    if (window.parent !== window) shareWheel(map);
    return { map, plan, highlight, selection, seek };
  };
}
