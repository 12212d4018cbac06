// The panels beside the map: the schedule, the workload, the card of one stop, the chosen days and
// the route sheets. Drawing leaves each element on the object that it shows (`route.lane`, `stop.bar`,
// `stop.row`, `driver.row`), so that it can be highlighted later.

const [low, high, ticks] = plan.axis;
const percentOfAxis = (time) => (100 * (Math.min(Math.max(time, low), high) - low)) / (high - low);
const colourStyle = (driver) => `--ink:${driver.colour}`;
const sheetCell = (stop, heading) => stop.cells[plan.columns.indexOf(heading)];

// The schedule has a lane for each route: a name, and a track on which bars stand for periods.

function bar(kind, start, end) {
  const left = percentOfAxis(start);
  return element("div", { class: kind, style: `left:${left}%;width:${percentOfAxis(end) - left}%` });
}

function lane(attributes, name, contents) {
  const track = element("div", { class: "track" }, contents);
  return element("div", attributes, element("span", { title: name }, name), track);
}

const trackOf = (route) => route.lane.lastChild;

function barsOf(route) {
  if (!route.stops.length) return [element("span", { class: "note" }, "absent")];
  const bars = [bar("shift", ...route.times)];
  for (const stop of route.stops) {
    if (stop.start > stop.arrival) bars.push(bar("wait", stop.arrival, stop.start));
    stop.bar = bar(stop.coveringFor ? "service covering" : "service", stop.start, stop.departure);
    bars.push(stop.bar);
  }
  return bars;
}

function drawSchedule() {
  if (!view.routes.length) {
    return byId("schedule").replaceChildren(element("p", { class: "note" }, "No routes."));
  }
  const labels = ticks.map(([time, text]) =>
    element("span", { class: "note", style: `left:${percentOfAxis(time)}%` }, text),
  );
  for (const route of view.routes) {
    const name = view.day === null ? titleOf(route) : route.driver.name;
    route.lane = lane({ class: "lane", style: colourStyle(route.driver) }, name, barsOf(route));
  }
  const lanes = view.routes.map((route) => route.lane);
  byId("schedule").replaceChildren(lane({ class: "lane axis" }, "", labels), ...lanes);
}

// Returns the stop whose service is nearest to the pointer within its lane, or null.
function stopInSchedule(event) {
  const route = view.routes.find((each) => trackOf(each).contains(event.target));
  if (!route) return null;
  const box = trackOf(route).getBoundingClientRect();
  const time = low + ((high - low) * (event.clientX - box.left)) / box.width;
  return nearest(route.stops, (stop) => Math.max(stop.start - time, time - stop.departure));
}

// The workload is a table with a row for each driver. A day's cell is shaded by its length.
// It is drawn only once, so that a button keeps the focus. `choose` takes a day and a driver.
function drawWorkload(choose) {
  const lengthOf = (route) => (route?.stops.length ? route.times[1] - route.times[0] : 0);
  const longest = Math.max(0, ...plan.routes.map(lengthOf)) || 1;
  for (const driver of plan.drivers) {
    const button = element("button", { title: driver.name }, driver.name);
    button.onclick = () => choose(view.day, view.driver === driver ? null : driver);
    const week = plan.routes.filter((route) => route.driver === driver);
    driver.dayCells = plan.days.map((_, day) => {
      const route = week.find((each) => each.day === day);
      const style = `--share:${(100 * lengthOf(route)) / longest}%`;
      const cell = element("td", { class: "day", style }, route?.shift);
      cell.onclick = () => choose(day, driver);
      return cell;
    });
    const name = element("th", {}, button);
    const totals = driver.totals.map((total) => element("td", {}, total));
    driver.row = element("tr", { style: colourStyle(driver) }, name, driver.dayCells, totals);
  }
  const headings = ["", ...plan.days, "Worked", "Travel", "Stops", "Peak load"];
  const header = element("tr", {}, headings.map((heading) => element("th", {}, heading)));
  const body = element("tbody", {}, plan.drivers.map((driver) => driver.row));
  byId("workload").append(element("table", {}, element("thead", {}, header), body));
}

function showChoiceInWorkload() {
  const isAnythingChosen = view.day !== null || view.driver !== null;
  for (const driver of plan.drivers) {
    driver.row.querySelector("button").setAttribute("aria-pressed", view.driver === driver);
    driver.dayCells.forEach((cell, day) => {
      cell.classList.toggle("picked", isAnythingChosen && isInView(day, driver));
    });
  }
}

// Highlights the stop's lane and rows and all its customer's visits, and shows its window.
function highlightInPanels() {
  for (const marked of document.querySelectorAll(".marked")) marked.classList.remove("marked");
  document.querySelector(".window")?.remove();
  if (!view.stop) return;
  const { route, node, opens, closes, row } = view.stop;
  const bars = stopsByNode[node].map((stop) => stop.bar);
  for (const part of [route.lane, route.driver.row, row, ...bars]) part?.classList.add("marked");
  trackOf(route).prepend(bar("window", opens, closes));
}

// Brings an element into sight by scrolling its panel alone: the page must not move under the pointer.
function scrollInPanel(part) {
  const panel = part.closest(".scroll");
  const [box, frame] = [part.getBoundingClientRect(), panel.getBoundingClientRect()];
  if (box.top < frame.top + box.height || box.bottom > frame.bottom) {
    panel.scrollTop += box.top - frame.top - frame.height / 2;
  }
}

// The card tells everything about the highlighted stop. Without one, it holds a note.

function showNoteOnCard(text) {
  byId("stop").replaceChildren(element("p", { class: "note" }, text));
}

function drawCard() {
  const { stop } = view;
  if (!stop) {
    showNoteOnCard("Point at a stop or tap it. In the schedule, the arrow keys move among them.");
    return;
  }
  const { route, node } = stop;
  const cell = (heading) => sheetCell(stop, heading);
  const quantities = plan.columns
    .filter((heading) => heading.startsWith("quantity"))
    .map((heading) => `${heading} ${cell(heading)}`);
  const allVisits = stopsByNode[node].map((visit) => {
    const { day, driver } = visit.route;
    const otherDriver = driver === route.driver ? "" : ` (${isolated(driver.name)})`;
    return `${isolated(plan.days[day])} at ${sheetCell(visit, "start")}${otherDriver}`;
  });
  const lines = [
    `${titleOf(route)}: stop ${stop.index + 1} of ${route.stops.length}, ${quantities.join(", ")}`,
    `Window ${cell("opens")} to ${cell("closes")}; arrives ${cell("arrival")}, ` +
      `serves ${cell("start")} to ${cell("departure")}`,
  ];
  byId("stop").replaceChildren(
    ...describeCustomer(stop, "h2"),
    ...lines.map((text) => element("p", {}, text)),
    element("p", { class: "note" }, `All visits: ${allVisits.join(", ")}`),
    element("p", { class: "note" }, patternsOf(node) && `Choices of days: ${patternsOf(node)}`),
  );
}

// Returns elements with the customer's id and name, its other details, and whom the driver covers for.
function describeCustomer(stop, headingTag) {
  const [name, ...details] = detailsOf(stop.node).filter(Boolean).map(isolated);
  return [
    element(headingTag, {}, isolated(plan.ids[stop.node]), name && ` ${name}`),
    element("p", {}, details.map((text) => element("span", { class: "detail" }, text))),
    element("p", { class: "covering" }, stop.coveringFor && `Covering for ${stop.coveringFor}`),
  ];
}

// Where the plan has choices, a table gives each customer's driver on each day that it is visited.
function drawChoices() {
  const cell = (tag, content) => element(tag, { class: "text" }, content);
  const dayCell = (stop) => {
    const driver = stop?.route.driver;
    return driver ? element("td", { class: "text visit", style: colourStyle(driver) }, driver.name) : cell("td");
  };
  const rows = stopsByNode.flatMap((stops, node) => {
    if (!stops.length) return [];
    const name = [plan.ids[node], detailsOf(node)[0]].filter(Boolean).map(isolated).join(" ");
    const days = plan.days.map((_, day) => dayCell(stops.find((stop) => stop.route.day === day)));
    return element("tr", {}, cell("th", name), days, cell("td", patternsOf(node)));
  });
  const headings = ["Customer", ...plan.days, plan.patterns ? "Choices of days" : ""];
  const header = element("tr", {}, headings.map((heading) => cell("th", heading)));
  byId("choices").append(element("table", {}, element("thead", {}, header), element("tbody", {}, rows)));
  byId("choices-panel").hidden = false;
}

// The route sheets stand below the panels, and are all that is printed.

function sheetRow(cellTag, label, customer, figures) {
  return element("tr", {},
    element(cellTag, { class: "text" }, label),
    element(cellTag, { class: "text customer" }, customer),
    figures.map((figure) => element(cellTag, {}, figure)),
  );
}

// Returns one route's sheet. In print, the first sheet of each driver starts a new page.
function routeSheet(route, isDriversFirst) {
  const header = sheetRow("th", "stop", "customer", plan.columns);
  const title = element("th", { class: "text title", colspan: header.cells.length },
    element("h2", {}, titleOf(route)),
    route.summary.join(" "),
  );
  const [head, body] = [element("thead", {}, element("tr", {}, title)), element("tbody")];
  if (route.stops.length) {
    for (const stop of route.stops) {
      stop.row = sheetRow("td", stop.index + 1, describeCustomer(stop, "b"), stop.cells);
    }
    head.append(header);
    body.append(
      sheetRow("td", "leave", plan.ids[0], route.rows[0]),
      ...route.stops.map((stop) => stop.row),
      sheetRow("td", "return", plan.ids[0], route.rows.at(-1)),
    );
  }
  return element("article", { class: isDriversFirst ? "first" : "" }, element("table", {}, head, body));
}

// The sheets of all drivers are made only for the printer, as they can have thousands of rows.
function drawSheets({ forPrint }) {
  const routes = forPrint || view.driver !== null ? view.routes : [];
  byId("sheets").replaceChildren(
    ...routes.map((route, index) => routeSheet(route, route.driver !== routes[index - 1]?.driver)),
  );
}
