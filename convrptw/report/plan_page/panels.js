// The schedule, the workload, the card of one stop, and the route sheets.

const { low, high, ticks } = plan.axis;
const percent = (time) => (100 * (Math.min(Math.max(time, low), high) - low)) / (high - low);
const inked = (driver) => `--ink:${driver.colour}`;
const cell = (stop, heading) => stop.cells[plan.columns.indexOf(heading)];

function bar(kind, start, end) {
  const style = `left:${percent(start)}%;width:${percent(end) - percent(start)}%`;
  return element("div", { class: kind, style });
}

function lane(attributes, name, parts) {
  const track = element("div", { class: "track" }, parts);
  return element("div", attributes, element("span", { title: name }, name), track);
}

function drawSchedule() {
  const labels = ticks.map(([time, text]) =>
    element("span", { class: "note", style: `left:${percent(time)}%` }, text),
  );
  const lanes = view.routes.map((route) => {
    const parts = [
      route.stops.length ? bar("shift", ...route.times) : element("span", { class: "note" }, "absent"),
    ];
    for (const stop of route.stops) {
      const [, , arrival, start, departure] = stop.times;
      if (start > arrival) parts.push(bar("wait", arrival, start));
      parts.push((stop.bar = bar(stop.covering ? "service covering" : "service", start, departure)));
    }
    const name = view.day === null ? titleOf(route) : driverOf(route).name;
    return (route.lane = lane({ class: "lane", style: inked(driverOf(route)) }, name, parts));
  });
  const nothing = element("p", { class: "note" }, "No routes.");
  byId("schedule").replaceChildren(
    ...(lanes.length ? [lane({ class: "lane axis" }, "", labels), ...lanes] : [nothing]),
  );
}

function stopInSchedule(event) {
  const route = view.routes.find((each) => each.lane.lastChild.contains(event.target));
  if (!route) return null;
  const box = route.lane.lastChild.getBoundingClientRect();
  const time = low + ((high - low) * (event.clientX - box.left)) / box.width;
  return nearest(route.stops, ({ times: [, , , start, end] }) => Math.max(start - time, time - end));
}

// Drawn once, so that a button keeps the focus. `pick` takes a day and a driver.
function drawWorkload(pick) {
  const length = (route) => (route.stops.length ? route.times[1] - route.times[0] : 0);
  const longest = Math.max(0, ...plan.routes.map(length)) || 1;
  const rows = plan.drivers.map((driver, number) => {
    const button = element("button", { title: driver.name }, driver.name);
    button.onclick = () => pick(view.day, view.driver === number ? null : number);
    const week = plan.routes.filter((route) => route.driver === number);
    driver.days = plan.days.map((_, day) => {
      const route = week.find((each) => each.day === day);
      const style = `--share:${route ? (100 * length(route)) / longest : 0}%`;
      const box = element("td", { class: "day", style }, route?.shift);
      box.onclick = () => pick(day, number);
      return box;
    });
    const [name, totals] = [element("th", {}, button), driver.totals.map((t) => element("td", {}, t))];
    return (driver.row = element("tr", { style: inked(driver) }, name, driver.days, totals));
  });
  const headings = ["", ...plan.days, "Worked", "Travel", "Stops", "Peak load"];
  const head = element("tr", {}, headings.map((heading) => element("th", {}, heading)));
  byId("workload").append(element("table", {}, element("thead", {}, head), element("tbody", {}, rows)));
}

function markPicked() {
  const everything = view.day === null && view.driver === null;
  plan.drivers.forEach((driver, number) => {
    driver.row.querySelector("button").setAttribute("aria-pressed", view.driver === number);
    driver.days.forEach((box, day) => {
      const picked = (view.day ?? day) === day && (view.driver ?? number) === number;
      box.classList.toggle("picked", picked && !everything);
    });
  });
}

function markInPanels() {
  for (const node of document.querySelectorAll(".marked")) node.classList.remove("marked");
  document.querySelector(".window")?.remove();
  if (!view.stop) return;
  const { route, node, times, row } = view.stop;
  const bars = visitsOf[node].map((stop) => stop.bar);
  for (const part of [route.lane, driverOf(route).row, row, ...bars]) part?.classList.add("marked");
  route.lane.lastChild.prepend(bar("window", times[0], times[1]));
}

// Scrolls the panel alone, as the page must not move under the pointer.
function scrollInPanel(part) {
  const panel = part.closest(".scroll");
  const [box, frame] = [part.getBoundingClientRect(), panel.getBoundingClientRect()];
  if (box.top < frame.top + box.height || box.bottom > frame.bottom) {
    panel.scrollTop += box.top - frame.top - frame.height / 2;
  }
}

function say(text) {
  byId("stop").replaceChildren(element("p", { class: "note" }, text));
}

function drawCard() {
  const { stop } = view;
  if (!stop) return say("Point at a stop or tap it. In the schedule, the arrow keys move among them.");
  const { route, node } = stop;
  const amounts = plan.columns.filter((heading) => heading.startsWith("quantity"));
  const week = visitsOf[node].map((visit) => {
    const who = visit.route.driver === route.driver ? "" : ` (${isolated(driverOf(visit.route).name)})`;
    return `${isolated(plan.days[visit.route.day])} at ${cell(visit, "start")}${who}`;
  });
  const lines = [
    `${titleOf(route)}: stop ${stop.index + 1} of ${route.stops.length}, ` +
      amounts.map((heading) => `${heading} ${cell(stop, heading)}`).join(", "),
    `Window ${cell(stop, "opens")} to ${cell(stop, "closes")}; arrives ${cell(stop, "arrival")}, ` +
      `serves ${cell(stop, "start")} to ${cell(stop, "departure")}`,
  ];
  byId("stop").replaceChildren(
    ...describe(stop, "h2"),
    ...lines.map((text) => element("p", {}, text)),
    element("p", { class: "note" }, `All visits: ${week.join(", ")}`),
  );
}

function describe(stop, heading) {
  const [name, ...details] = detailsOf(stop.node).filter(Boolean).map(isolated);
  return [
    element(heading, {}, isolated(plan.ids[stop.node]), name && ` ${name}`),
    element("p", {}, details.map((text) => element("span", { class: "detail" }, text))),
    element("p", { class: "covering" }, stop.covering && `Covering for ${stop.covering}`),
  ];
}

function sheet(route, isFirst) {
  const row = (tag, label, customer, figures) =>
    element("tr", {},
      element(tag, { class: "text" }, label),
      element(tag, { class: "text customer" }, customer),
      figures.map((figure) => element(tag, {}, figure)),
    );
  const depot = (label, cells) => row("td", label, plan.ids[0], cells);
  const stops = route.stops.map(
    (stop) => (stop.row = row("td", stop.index + 1, describe(stop, "b"), stop.cells)),
  );
  const header = row("th", "stop", "customer", plan.columns);
  const title = element("th", { class: "text title", colspan: header.cells.length },
    element("h2", {}, titleOf(route)),
    route.summary.join(" "),
  );
  const [leaving, back] = route.depot;
  const table = element("table", {},
    element("thead", {}, element("tr", {}, title), leaving && header),
    element("tbody", {}, leaving && [depot("leave", leaving), ...stops, depot("return", back)]),
  );
  return element("article", { class: isFirst ? "first" : "" }, table);
}

// The sheets of all drivers are made only for the printer, as they can be thousands of rows.
function drawSheets(forPrint) {
  const routes = forPrint || view.driver !== null ? view.routes : [];
  byId("sheets").replaceChildren(
    ...routes.map((route, index) => sheet(route, route.driver !== routes[index - 1]?.driver)),
  );
}
