// The schedule: a row for each drone, a bar for each trip.
{
  const { el, make, swatch } = uas;
  const TICK_STEPS = [10, 15, 30, 60, 120, 180];

  const place = (element, plan, start, end = start) => {
    const percent = (minutes) => `${(100 * minutes) / plan.hours.length}%`;
    element.style.left = percent(start);
    if (end > start) element.style.width = percent(end - start);
    return element;
  };

  // One element holds all of a trip's phases, which keeps a large fleet quick to draw.
  const stripes = (trip) => {
    const percent = (time) => `${(100 * (time - trip.depart)) / (trip.back - trip.depart)}%`;
    const stops = trip.phases.map((p) => `var(--${p.kind}) ${percent(p.start)} ${percent(p.end)}`);
    return `linear-gradient(to right, ${stops.join(", ")})`;
  };

  const ticks = (plan) => {
    const { open, length } = plan.hours;
    const step = TICK_STEPS.find((step) => length <= 12 * step) ?? Math.ceil(length / 1000) * 100;
    const times = [];
    for (let time = plan.planar ? 0 : (step - (open % step)) % step; time <= length; time += step) times.push(time);
    return times;
  };

  const row = (plan, drone, selection) => {
    const track = el("div", "uas-track");
    for (const trip of drone.trips) {
      const title = `${uas.tripName(trip)}: ${uas.span(plan, trip.depart, trip.back)}`;
      trip.bar = make("button", "uas-bar", { title, onclick: () => selection.toggle(drone, trip) });
      trip.bar.style.background = stripes(trip);
      track.append(place(trip.bar, plan, trip.depart, trip.back));
      if (trip.ready > trip.back) track.append(place(el("i", "uas-turnaround"), plan, trip.back, trip.ready));
    }
    const onclick = () => selection.toggle(drone);
    const label = make("button", "uas-row-name", { onclick }, plan.coloured ? swatch(drone.colour) : "", `Drone ${drone.number}`);
    const base = uas.base(plan, drone);
    if (base) label.append(make("small", "", { title: base }, base));
    return (drone.row = el("div", "uas-row", label, track));
  };

  const reveal = (chart, element) => {
    const [outer, inner] = [chart, element].map((e) => e.getBoundingClientRect());
    if (inner.top < outer.top + 24 || inner.bottom > outer.bottom) chart.scrollTop += inner.top - outer.top - outer.height / 2;
    if (inner.right < outer.left + 90 || inner.left > outer.right) chart.scrollLeft += inner.left - outer.left - outer.width / 2;
  };

  uas.gantt = (plan, selection) => {
    const cursor = el("i", "uas-cursor");
    const labels = ticks(plan).map((time) => place(el("span", "", uas.clock(plan, time)), plan, time));
    const lines = ticks(plan).map((time) => place(el("i"), plan, time));
    const axis = el("div", "uas-axis", el("span", "uas-row-name"), el("div", "uas-track", ...labels));
    const rows = plan.drones.map((drone) => row(plan, drone, selection));
    const sheet = el("div", "uas-sheet", el("div", "uas-lines", ...lines, cursor), axis, ...rows);
    const chart = make("div", "uas-gantt", { role: "group", ariaLabel: "Schedule" }, sheet);
    chart.classList.toggle("uas-dense", plan.drones.length > 10);
    chart.classList.toggle("uas-mixed", plan.drones.some((drone) => uas.base(plan, drone)));
    selection.listen((drone, trip) => {
      chart.querySelectorAll(".uas-picked").forEach((element) => element.classList.remove("uas-picked"));
      chart.classList.toggle("uas-fading", Boolean(drone));
      if (!drone) return;
      [drone.row, ...(trip ? [trip] : drone.trips).map((t) => t.bar)].forEach((e) => e.classList.add("uas-picked"));
      reveal(chart, trip?.bar ?? drone.row);
    });
    const showTime = (time) => {
      place(cursor, plan, time ?? 0).hidden = time === null;
      if (time !== null) chart.scrollLeft = cursor.offsetLeft - chart.clientWidth / 3;
    };
    return { chart, showTime };
  };
}
