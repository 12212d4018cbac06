// Connects the controls, the pointer and the keys to the panels, and draws the page for the first time.

// Shows the routes of one day and driver; null stands for all. The highlight stays if it is among them.
function choose(day, driver) {
  const highlighted = view.stop;
  Object.assign(view, { day, driver, stop: null });
  view.routes = plan.routes.filter((route) => isInView(route.day, route.driver));
  byId("day").value = day ?? "";
  byId("driver").value = driver ? plan.drivers.indexOf(driver) : "";
  fitMap();
  drawSchedule();
  showChoiceInWorkload();
  drawSheets({ forPrint: false });
  highlight(view.routes.includes(highlighted?.route) ? highlighted : null);
}

// Highlights a stop in every panel, or none.
function highlight(stop) {
  view.stop = stop;
  highlightOnMap();
  highlightInPanels();
  drawCard();
}

// Highlights a stop, if it is a new one, and scrolls the panels to it.
function pointAt(stop, { scrollSchedule = true } = {}) {
  if (!stop || stop === view.stop) return;
  highlight(stop);
  scrollInPanel(stop.route.driver.row);
  if (scrollSchedule) scrollInPanel(stop.route.lane);
}

// Like `pointAt`, for a stop that was reached by keyboard and may lie outside the map.
function goTo(stop) {
  pointAt(stop);
  if (stop) centreIfOffMap(stop);
}

// Returns the stop that is so many lanes below the highlighted one, and so many stops after it.
function neighbouringStop(lanesDown, stopsOn) {
  const routes = workingRoutesInView();
  if (!view.stop) return routes[0]?.stops[0];
  const route = routes[routes.indexOf(view.stop.route) + lanesDown];
  return route?.stops[Math.min(view.stop.index + stopsOn, route.stops.length - 1)];
}

// Goes to the next customer whose id or details contain the text. An exact id comes first.
function findCustomer(text) {
  const wanted = text.trim().toLowerCase();
  if (!wanted) return;
  const wordsOf = (node) => [plan.ids[node], ...detailsOf(node)].join("\n").toLowerCase();
  const isExact = (node) => plan.ids[node].toLowerCase() === wanted;
  const matches = [...plan.ids.keys()]
    .filter((node) => stopsByNode[node].length && wordsOf(node).includes(wanted))
    .sort((a, b) => isExact(b) - isExact(a));
  if (!matches.length) {
    highlight(null);
    return showNoteOnCard(`No customer with a visit matches “${text}”.`);
  }
  const nextMatch = matches[(matches.indexOf(view.stop?.node) + 1) % matches.length];
  const stops = stopsByNode[nextMatch];
  const stopInView = stops.find((stop) => view.routes.includes(stop.route));
  if (!stopInView) choose(view.day === null ? null : stops[0].route.day, null);
  goTo(stopInView ?? stops[0]);
}

const ARROW_STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
const selectedNumber = (id) => (byId(id).value === "" ? null : Number(byId(id).value));

byId("day").onchange = byId("driver").onchange = () =>
  choose(selectedNumber("day"), plan.drivers[selectedNumber("driver")] ?? null);
byId("find").addEventListener("keydown", (event) => {
  if (event.key === "Enter") findCustomer(event.target.value);
});
byId("print").onclick = () => print();
byId("zoom-in").onclick = () => zoom(2);
byId("zoom-out").onclick = () => zoom(0.5);
byId("zoom-fit").onclick = fitMap;
map.onpointermove = (event) => (event.buttons ? dragMap(event) : pointAt(stopOnMap(event)));
map.onclick = (event) => (stopOnMap(event) ? pointAt(stopOnMap(event)) : highlight(null));
for (const type of ["pointermove", "click"]) {
  byId("schedule").addEventListener(type, (event) => {
    pointAt(stopInSchedule(event), { scrollSchedule: false });
  });
  byId("sheets").addEventListener(type, (event) => {
    pointAt(stopsInView().find((stop) => stop.row?.contains(event.target)));
  });
}
byId("schedule").addEventListener("keydown", (event) => {
  if (event.key in ARROW_STEPS) {
    event.preventDefault();
    goTo(neighbouringStop(...ARROW_STEPS[event.key]));
  } else if (event.key === "Enter" && view.stop) {
    choose(view.day, view.driver === null ? view.stop.route.driver : null);
  }
});
addEventListener("keydown", (event) => event.key === "Escape" && highlight(null));
addEventListener("beforeprint", () => drawSheets({ forPrint: true }));
addEventListener("afterprint", () => drawSheets({ forPrint: false }));

byId("facts").textContent = plan.facts;
byId("map-note").textContent = plan.estimated
  ? "Places are estimated from the travel times."
  : "Square: the depot. Grey: not on these routes.";
byId("day").append(...plan.days.map((name, day) => new Option(name, day)));
byId("driver").append(...plan.drivers.map(({ name }, number) => new Option(name, number)));
drawWorkload(choose);
if (plan.hasChoices) drawChoices();
const firstDay = plan.routes.length ? Math.min(...plan.routes.map((route) => route.day)) : null;
choose(firstDay, null);
new ResizeObserver(fitMap).observe(byId("map-frame"));
