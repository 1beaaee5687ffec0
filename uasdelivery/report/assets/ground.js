// The backdrop that ground_data.py describes, under any tiles, and the credits.
{
  const { el, make } = uas;

  const drawLayers = (map, { box, colours, layers }) => {
    map.createPane("ground").style.zIndex = 150;
    const base = { renderer: L.canvas({ pane: "ground", padding: 0.3 }), interactive: false, smoothFactor: 0.5 };
    const fill = (fillColor) => ({ ...base, stroke: false, fillColor, fillOpacity: 1 });
    map.getContainer().style.background = box ? colours.beyond : colours.land;
    if (box) L.rectangle(box, fill(colours.land)).addTo(map);
    for (const { colour, polygons, lines, width } of layers) {
      if (lines) L.polyline(lines, { ...base, color: colour, weight: width }).addTo(map);
      else polygons.forEach((rings) => L.polygon(rings, fill(colour)).addTo(map));
    }
  };

  // Tiles bring their own place names, so ours give way once one has loaded.
  const watchTiles = (map) => {
    const text = "The online tiles did not load, so the map shows only what this file holds.";
    const notice = Object.assign(L.control({ position: "bottomleft" }), { onAdd: () => el("div", "uas-notice", text) });
    const watch = (layer) => {
      if (!(layer instanceof L.TileLayer)) return;
      let loaded = false;
      layer.on("tileerror", () => loaded || notice.addTo(map));
      layer.once("tileload", () => {
        loaded = true;
        notice.remove();
        map.getContainer().classList.add("uas-tiled");
      });
    };
    map.eachLayer(watch).on("layeradd", ({ layer }) => watch(layer));
  };

  // The map must have its view by now.
  uas.drawGround = (map, ground) => {
    drawLayers(map, ground);
    watchTiles(map);
    for (const { text, link } of ground.credits) {
      const credit = link ? make("a", "", { href: link, target: "_blank" }, text) : el("span", "", text);
      map.attributionControl.addAttribution(credit.outerHTML);
    }
  };
}
