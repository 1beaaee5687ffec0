// Draws what siting_map.py describes.
uas.drawSiting = (map, { sites, candidates, ground }) => {
  const { el } = uas;
  const most = Math.max(...sites.map(([, orders]) => orders));
  const largest = sites.length > 400 ? 4 : 11;
  const places = [...sites.map(([at]) => at), ...candidates.filter((one) => one.rank).map((one) => one.at)];
  map.fitBounds(places, { padding: [36, 36], maxZoom: 16, animate: false });
  map.scrollWheelZoom.disable();
  for (const [at, orders] of sites) {
    const radius = Math.max(largest * Math.sqrt(orders / most), 2);
    L.circleMarker(at, { radius, stroke: false, fillColor: "#56b4e9", fillOpacity: 0.45, interactive: false }).addTo(map);
  }
  for (const { name, at, rank, about, now } of candidates) {
    const className = `uas-rank ${rank === 1 ? "uas-first" : ""} ${now ? "uas-now" : ""}`;
    const icon = L.divIcon({ className, html: String(rank), iconSize: [24, 24] });
    const dot = { radius: sites.length > 400 ? 1.5 : 3, color: "#1c2733", weight: 1, fillColor: "#fff", fillOpacity: 1 };
    const mark = rank ? L.marker(at, { icon, zIndexOffset: 1000 - 50 * rank, riseOnHover: true }) : L.circleMarker(at, dot);
    mark.bindTooltip(() => el("div", "", el("b", "", name), el("div", "", about))).addTo(map);
  }
  uas.drawGround(map, ground);
  uas.drawLabels(map, ground);
};
