// Elements and phrases. Strings become text nodes, so a name is never read as HTML.
var uas = {};

uas.el = (tag, className, ...children) => {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
};

uas.number = (value, digits = 1) => value.toLocaleString("en-US", { maximumFractionDigits: digits });

uas.counted = (count, noun) => `${uas.number(count)} ${noun}${count === 1 ? "" : "s"}`;

uas.sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

// The local time, or for a benchmark, which has no clock, the minute.
uas.clock = (plan, minutes) => {
  if (plan.planar) return uas.number(minutes);
  const minute = ((Math.round(plan.hours.open + minutes) % 1440) + 1440) % 1440;
  return [Math.floor(minute / 60), minute % 60].map((n) => String(n).padStart(2, "0")).join(":");
};

uas.span = (plan, start, end) => `${uas.clock(plan, start)}–${uas.clock(plan, end)}`;

uas.swatch = (colour) => {
  const swatch = uas.el("i", "uas-swatch");
  swatch.style.background = colour;
  return swatch;
};
