// Elements and phrases. Strings become text nodes, so a name is never read as HTML.
var uas = {};

uas.el = (tag, className, ...children) => {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
};

uas.make = (tag, className, properties, ...children) =>
  Object.assign(uas.el(tag, className, ...children), properties);

uas.number = (value, digits = 1) => value.toLocaleString("en-US", { maximumFractionDigits: digits });

// An amount in the model's units, shown in the reader's.
uas.amount = (unit, value, digits = 1) => `${uas.number(value * unit.factor, digits)} ${unit.label}`;

uas.counted = (count, noun) => `${uas.number(count)} ${noun}${count === 1 ? "" : "s"}`;

uas.sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

// The local time, or for a benchmark, which has no clock, the minute.
uas.clock = (plan, minutes) => {
  if (plan.planar) return uas.number(minutes);
  const minute = ((Math.round(plan.hours.open + minutes) % 1440) + 1440) % 1440;
  return [Math.floor(minute / 60), minute % 60].map((n) => String(n).padStart(2, "0")).join(":");
};

uas.span = (plan, start, end) => `${uas.clock(plan, start)}–${uas.clock(plan, end)}`;

uas.siteName = (site) => site.name || "Unnamed site";

uas.tripName = (trip) => `Drone ${trip.drone.number}, trip ${trip.number}`;

// A drone's type and depot, each only if there are several.
uas.base = (plan, drone) => [drone.type, plan.depots.length > 1 && drone.depot.name].filter(Boolean).join(", ");

uas.tripTotals = (plan, trip) => {
  const load = uas.amount(plan.units.weight, uas.sum(trip.stops, (stop) => stop.order.weight), 2);
  const energy = trip.energy ? `, ${trip.energy}` : "";
  return `${uas.span(plan, trip.depart, trip.back)}, ${uas.amount(plan.units.distance, trip.miles)}, ${load} at launch${energy}`;
};

uas.droneTotals = (plan, drone) => {
  const miles = uas.sum(drone.trips, (trip) => trip.miles);
  return `${uas.counted(drone.trips.length, "trip")}, ${uas.amount(plan.units.distance, miles, 0)}`;
};

uas.swatch = (colour) => {
  const swatch = uas.el("i", "uas-swatch");
  swatch.style.background = colour;
  return swatch;
};
