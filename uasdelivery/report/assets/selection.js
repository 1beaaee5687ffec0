// What is picked: one drone, or one of its trips. The map, legend and schedule all listen.
uas.selection = () => {
  const listeners = [];
  const selection = {
    drone: null,
    trip: null,
    trips: () => (selection.trip ? [selection.trip] : (selection.drone?.trips ?? [])),
    listen: (listener) => listeners.push(listener),
    pick(drone, trip = null) {
      Object.assign(selection, { drone, trip });
      listeners.forEach((listener) => listener(drone, trip));
    },
    // Picking the same thing again lets go of it.
    toggle(drone, trip = null) {
      if (selection.drone === drone && selection.trip === trip) selection.pick(null);
      else selection.pick(drone, trip);
    },
  };
  document.addEventListener("keydown", (event) => event.key === "Escape" && selection.pick(null));
  return selection;
};
