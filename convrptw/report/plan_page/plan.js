// The plan's data, the state of the page, and the helpers that all its panels share.
// Users' text reaches the page only as text nodes, never as markup.
//
// `plan` comes from page_data.py. A node is 0 for the depot, and counts the customers from 1.
//   facts      the line under the title
//   days       the days' names
//   drivers    each with a name, a colour, and the totals for its row of the workload
//   ids        by node, its name
//   places     by node, x and y; `estimated` says that they were derived from travel times
//   details    for each customer, its name, address and so on; empty if there are none
//   hasChoices whether the plan chooses any customer's days, or may send it several drivers
//   patterns   for each customer, the sets of days among which the plan chooses; null if none has any
//   columns    the headings of the times and loads on a route sheet
//   axis       the schedule's first and last time, and its ticks, each a time and a label
//   routes     each working day or absence of a driver, with:
//     driver     its position in `drivers`
//     day        its position in `days`
//     times      the departure and the return
//     shift      the day's length in words
//     summary    the sentences above its route sheet
//     rows       that sheet's cells under `columns`: the departure, each stop, and the return
//     stops      each one's node, its times, and the usual driver if this one covers

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const stopsByNode = plan.ids.map(() => []); // each customer's stops, in the order of the days

// Turn the compact data into objects that refer to each other.
for (const route of plan.routes) {
  route.driver = plan.drivers[route.driver];
  route.stops = route.stops.map(([node, times, coveringFor], index) => {
    const [opens, closes, arrival, start, departure] = times;
    const cells = route.rows[index + 1];
    return { route, index, node, opens, closes, arrival, start, departure, coveringFor, cells };
  });
  for (const stop of route.stops) stopsByNode[stop.node].push(stop);
}
for (const stops of stopsByNode) stops.sort((a, b) => a.route.day - b.route.day);

// What the user has chosen. A day or driver of null stands for all of them. `routes` are those of
// that day and driver, and `stop` is the one that is highlighted in every panel, if any.
const view = { day: null, driver: null, routes: [], stop: null };

const isInView = (day, driver) => (view.day ?? day) === day && (view.driver ?? driver) === driver;
const stopsInView = () => view.routes.flatMap((route) => route.stops);
const workingRoutesInView = () => view.routes.filter((route) => route.stops.length);

function withContent(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().map((child) => child ?? ""));
  return node;
}

function element(tag, attributes = {}, ...children) {
  return withContent(document.createElement(tag), attributes, children);
}

function svgElement(tag, attributes, ...children) {
  return withContent(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);
}

// Wraps a name in Unicode's isolating marks, so that right-to-left text leaves other words in place.
const isolated = (text) => `\u2068${text}\u2069`;
const titleOf = (route) => [route.driver.name, plan.days[route.day]].map(isolated).join(", ");
const detailsOf = (node) => plan.details[node - 1] ?? [];

// Words the sets of days among which the plan had to choose. It is empty if the days are fixed.
const patternsOf = (node) =>
  (plan.patterns?.[node - 1] ?? [])
    .map((days) => days.map((day) => isolated(plan.days[day])).join(" + "))
    .join(", or ");

// Returns the item with the least distance, or null if none is closer than `within`.
function nearest(items, distanceTo, within = Infinity) {
  let found = null;
  for (const item of items) {
    const distance = distanceTo(item);
    if (distance < within) [found, within] = [item, distance];
  }
  return found;
}
