// What the controls, the pointer and the keys do.

function pick(day, driver, stop = view.stop) {
  const routes = plan.routes.filter(
    (route) => (day ?? route.day) === route.day && (driver ?? route.driver) === route.driver,
  );
  Object.assign(view, { day, driver, routes, stop: null });
  byId("day").value = day ?? "";
  byId("driver").value = driver ?? "";
  fitMap();
  drawSchedule();
  markPicked();
  drawSheets(false);
  show(routes.includes(stop?.route) ? stop : null);
}

function show(stop) {
  view.stop = stop;
  markOnMap();
  markInPanels();
  drawCard();
}

function pointAt(stop, scrollSchedule) {
  if (!stop || stop === view.stop) return;
  show(stop);
  scrollInPanel(driverOf(stop.route).row);
  if (scrollSchedule) scrollInPanel(stop.route.lane);
}

function goTo(stop) {
  pointAt(stop, true);
  if (stop) bringOntoMap(stop);
}

function step(lanes, stops) {
  const routes = view.routes.filter((route) => route.stops.length);
  if (!view.stop) return routes[0]?.stops[0];
  const route = routes[routes.indexOf(view.stop.route) + lanes];
  return route?.stops[Math.min(view.stop.index + stops, route.stops.length - 1)];
}

// Each call goes on to the next customer who matches. An exact id comes first.
function find(text) {
  const wanted = text.trim().toLowerCase();
  if (!wanted) return;
  const words = (node) => [plan.ids[node], ...detailsOf(node)].join("\n").toLowerCase();
  const isExact = (node) => plan.ids[node].toLowerCase() === wanted;
  const nodes = [...plan.ids.keys()]
    .filter((node) => visitsOf[node].length && words(node).includes(wanted))
    .sort((a, b) => isExact(b) - isExact(a));
  if (!nodes.length) {
    show(null);
    return say(`No customer with a visit matches “${text}”.`);
  }
  const visits = visitsOf[nodes[(nodes.indexOf(view.stop?.node) + 1) % nodes.length]];
  const stop = visits.find((visit) => view.routes.includes(visit.route));
  if (!stop) pick(view.day === null ? null : visits[0].route.day, null);
  goTo(stop ?? visits[0]);
}

const ARROWS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
const chosen = (id) => (byId(id).value === "" ? null : Number(byId(id).value));

byId("day").onchange = byId("driver").onchange = () => pick(chosen("day"), chosen("driver"));
byId("find").addEventListener("keydown", (event) => event.key === "Enter" && find(event.target.value));
byId("print").onclick = () => print();
byId("zoom-in").onclick = () => zoom(2);
byId("zoom-out").onclick = () => zoom(0.5);
byId("zoom-fit").onclick = fitMap;
map.onpointermove = (event) => (event.buttons ? drag(event) : pointAt(stopOnMap(event), true));
map.onclick = (event) => (stopOnMap(event) ? pointAt(stopOnMap(event), true) : show(null));
for (const type of ["pointermove", "click"]) {
  byId("schedule").addEventListener(type, (event) => pointAt(stopInSchedule(event), false));
  byId("sheets").addEventListener(type, (event) => {
    const stops = view.routes.flatMap((route) => route.stops);
    pointAt(stops.find((stop) => stop.row?.contains(event.target)), true);
  });
}
byId("schedule").addEventListener("keydown", (event) => {
  if (event.key in ARROWS) {
    event.preventDefault();
    goTo(step(...ARROWS[event.key]));
  } else if (event.key === "Enter" && view.stop) {
    pick(view.day, view.driver === null ? view.stop.route.driver : null);
  }
});
addEventListener("keydown", (event) => event.key === "Escape" && show(null));
addEventListener("beforeprint", () => drawSheets(true));
addEventListener("afterprint", () => drawSheets(false));

byId("facts").textContent = plan.facts;
byId("map-note").textContent = plan.estimated
  ? "Places are estimated from the travel times."
  : "Square: the depot. Grey: not on these routes.";
byId("day").append(...plan.days.map((name, day) => new Option(name, day)));
byId("driver").append(...plan.drivers.map(({ name }, driver) => new Option(name, driver)));
drawWorkload(pick);
pick(plan.routes.length ? Math.min(...plan.routes.map((route) => route.day)) : null, null);
new ResizeObserver(fitMap).observe(byId("map-frame"));
