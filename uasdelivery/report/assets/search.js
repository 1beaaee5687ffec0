// Find an order or a site by any part of its name.
{
  const { el, make } = uas;
  const SHOWN = 8;
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

  const matches = (plan, words) => {
    const entries = [
      ...plan.orders.map((order) => ({ name: order.id, site: order.site, order })),
      ...[...plan.sites, ...plan.leftOut].map((site) => ({ name: site.name, site })),
    ];
    const found = entries.filter(({ name }) => plain(name).includes(words));
    return found.sort((a, b) => a.name.length - b.name.length);
  };

  const describe = ({ site, order }) => {
    if (!order) return site.cause ?? uas.counted(site.orders.length, "order");
    if (!order.stop && order.unserved === null) return uas.siteName(site);
    return `${uas.siteName(site)}, ${order.stop ? uas.tripName(order.stop.trip).toLowerCase() : "unserved"}`;
  };

  uas.search = (map, plan, selection) => {
    const hint = "Find an order or site";
    const input = make("input", "", { type: "search", placeholder: hint, ariaLabel: hint });
    const results = el("div", "uas-results");
    const show = ({ site, order }) => {
      const trip = order?.stop?.trip;
      results.replaceChildren();
      selection.pick(trip?.drone ?? null, trip);
      site.marker.openPopup();
    };
    input.oninput = () => {
      const words = plain(input.value.trim());
      const found = words ? matches(plan, words) : [];
      const result = (entry) => make("button", "", { onclick: () => show(entry) }, el("b", "", entry.name), describe(entry));
      results.replaceChildren(...found.slice(0, SHOWN).map(result));
      if (found.length > SHOWN) results.append(el("p", "", `${uas.number(found.length - SHOWN)} more; keep typing`));
      if (words && !found.length) results.append(el("p", "", "Nothing matches"));
    };
    input.onkeydown = (event) => event.key === "Enter" && results.querySelector("button")?.click();
    map.on("click", () => results.replaceChildren());
    return el("div", "uas-search", input, results);
  };
}
