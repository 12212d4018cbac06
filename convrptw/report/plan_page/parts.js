// The plan, and what all panels share. Text reaches the page only as text nodes, never as markup.

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const visitsOf = plan.ids.map(() => []); // by node

for (const route of plan.routes) {
  route.stops.forEach((stop, index) => {
    Object.assign(stop, { route, index });
    visitsOf[stop.node].push(stop);
  });
}
for (const visits of visitsOf) visits.sort((a, b) => a.route.day - b.route.day);

// A day or driver of null stands for all. `routes` are those that the two leave.
const view = { day: null, driver: null, routes: [], stop: null };

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().map((child) => child ?? ""));
  return node;
}

function element(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function shape(tag, attributes, ...children) {
  return filled(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);
}

// A name in a right-to-left script must not reorder the words around it.
const isolated = (text) => `\u2068${text}\u2069`;
const driverOf = (route) => plan.drivers[route.driver];
const titleOf = (route) => [driverOf(route).name, plan.days[route.day]].map(isolated).join(", ");
const detailsOf = (node) => plan.details[node] ?? [];

function nearest(items, distance, within = Infinity) {
  let found = null;
  for (const item of items) {
    const away = distance(item);
    if (away < within) [found, within] = [item, away];
  }
  return found;
}
