// The clock: its controls, the moving drones, and the sites as they are served.
{
  const { el, make, number } = uas;
  const SPEEDS = [1, 5, 15, 60];
  const SITE_FILL = { waiting: "#fff", started: "#aab4be", served: "#1c2733" };

  const droneMover = (map, drone, selection) => {
    const badge = el("span", "", String(drone.number));
    badge.style.borderColor = drone.colour;
    const icon = L.divIcon({ className: "uas-drone", html: badge, iconSize: [24, 24] });
    let flown = null;
    drone.marker = L.marker(drone.depot.at, { icon, zIndexOffset: 2000, title: `Drone ${drone.number}` });
    drone.marker.on("click", () => selection.toggle(drone, flown));
    selection.listen((picked) => badge.classList.toggle("uas-dim", Boolean(picked) && picked !== drone));
    return (time) => {
      const now = time === null ? null : uas.locate(drone, time);
      if (flown !== now?.trip) flown?.line.getElement()?.classList.remove("uas-flown");
      flown = now?.trip ?? null;
      flown?.line.getElement()?.classList.add("uas-flown");
      if (now) drone.marker.setLatLng(now.at).addTo(drone.layer);
      else drone.layer.removeLayer(drone.marker);
      badge.dataset.doing = now?.kind ?? "";
      return Boolean(now);
    };
  };

  // Returns how many of the site's orders are served by then.
  const paintSite = (site, time) => {
    const done = time === null ? 0 : site.orders.filter((o) => o.stop?.start <= time).length;
    const state = !done ? "waiting" : done < site.orders.length ? "started" : "served";
    if (state !== site.state) site.marker.setStyle?.({ fillColor: SITE_FILL[(site.state = state)] });
    return done;
  };

  uas.playback = (map, plan, selection, onTime) => {
    const movers = plan.drones.map((drone) => droneMover(map, drone, selection));
    const end = plan.hours.length;
    const play = make("button", "uas-play", { ariaLabel: "Play" });
    const clock = el("output", "uas-clock");
    const status = el("span", "uas-status");
    const slider = make("input", "uas-slider", { type: "range", min: 0, max: end, step: "any", ariaLabel: "Time" });
    const options = SPEEDS.map((speed) => new Option(`${speed} min/s`, speed, false, speed === 5));
    const speed = make("select", "", { ariaLabel: "Speed" }, ...options);
    const reset = make("button", "", { onclick: () => (pause(), seek(null)) }, "Whole day");
    let [time, frame] = [null, null];

    // Show the day at a time in minutes after opening; null shows every route at once.
    const seek = (minutes) => {
      time = minutes;
      const out = movers.filter((move) => move(time)).length;
      const served = uas.sum(plan.sites, (site) => paintSite(site, time));
      map.getContainer().classList.toggle("uas-playing", time !== null);
      slider.value = time ?? 0;
      slider.ariaValueText = clock.textContent = uas.clock(plan, Math.floor(time ?? 0));
      status.textContent = time === null ? "" : `${out} out, ${number(served)} of ${number(plan.orders.length)} served`;
      reset.disabled = time === null;
      onTime(time);
    };
    const pause = () => {
      cancelAnimationFrame(frame);
      [frame, play.ariaLabel] = [null, "Play"];
    };
    const start = () => {
      let last = null;
      const tick = (stamp) => {
        const seconds = Math.min((stamp - (last ?? stamp)) / 1000, 0.25);
        last = stamp;
        seek(Math.min(time + seconds * speed.value, end));
        if (time < end) frame = requestAnimationFrame(tick);
        else pause();
      };
      if (time === null || time >= end) seek(0);
      [frame, play.ariaLabel] = [requestAnimationFrame(tick), "Pause"];
    };
    play.onclick = () => (frame === null ? start() : pause());
    slider.oninput = () => seek(Number(slider.value));
    seek(null);
    return { controls: el("div", "uas-player", play, clock, slider, speed, reset), status, seek };
  };
}
