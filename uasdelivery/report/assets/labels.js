// Names on the map. After each move, those in view are written in order, wherever there is room.
{
  const { el } = uas;
  const BESIDE = [[1, 0], [-1, 0], [0, -1], [0, 1]]; // as steps right and down
  const SIDES = { zone: [[0, 0]], place: [[0, 0], [0, -1], [0, 1], [-1, 0], [0, 2]] };
  const [HEIGHT, GAP, CLEAR] = [16, 12, 3];
  const AREA_FOR_A_PLACE = 26000; // square pixels

  const boxAt = ({ x, y }, width, height, [right, down]) => {
    const left = x - width / 2 + right * (width / 2 + GAP);
    const top = y - height / 2 + down * (height / 2 + GAP - 2);
    return L.bounds([left, top], [left + width, top + height]);
  };

  const padded = (box) => L.bounds(box.min.subtract([CLEAR, CLEAR]), box.max.add([CLEAR, CLEAR]));

  // The boxes of what a name must not cover, or lie under.
  const obstacles = (map) => {
    const origin = map.getContainer().getBoundingClientRect();
    const found = map.getContainer().querySelectorAll(".leaflet-control, .leaflet-marker-pane > :not(.uas-drone), .uas-ring-label span");
    return [...found].map((element) => {
      const { left, top, right, bottom } = element.getBoundingClientRect();
      return L.bounds([left - origin.left, top - origin.top], [right - origin.left, bottom - origin.top]);
    });
  };

  uas.drawLabels = (map, { labels, mostLabels }) => {
    const pane = map.createPane("names");
    pane.style.zIndex = 430;
    for (const label of labels) {
      label.group = label.kind === "depot" || label.kind in mostLabels ? label.kind : "place";
      label.element = el("span", `uas-label uas-label-${label.group} uas-label-${label.kind}`, label.text);
      pane.append(label.element);
    }
    labels.forEach((label) => (label.width = label.element.offsetWidth));
    const arrange = () => {
      const size = map.getSize();
      const [view, taken] = [L.bounds([0, 0], size), obstacles(map)];
      const left = { ...mostLabels, place: Math.max((size.x * size.y) / AREA_FOR_A_PLACE, 6) };
      for (const { group, at, width, element } of labels) {
        const point = map.latLngToContainerPoint(at);
        const sides = SIDES[group] ?? BESIDE;
        const boxes = left[group] <= 0 || !view.contains(point) ? [] : sides.map((side) => boxAt(point, width, HEIGHT, side));
        const box = boxes.find((box) => view.contains(box) && !taken.some((other) => other.overlaps(box)));
        if (!(element.hidden = !box)) {
          L.DomUtil.setPosition(element, map.containerPointToLayerPoint(box.min).round());
          taken.push(padded(box));
          left[group] -= 1;
        }
      }
      pane.hidden = false;
    };
    map.on("zoomstart", () => (pane.hidden = true)).on("moveend resize", arrange);
    arrange();
  };
}
