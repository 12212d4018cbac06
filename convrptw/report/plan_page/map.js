// The map is drawn in pixels, so that lines and numbers keep their size at any zoom.

const PADDING = 28;
const REACH = 24; // from the pointer to a stop
const MOST_NUMBERED = 60;
const map = byId("map");
const camera = { x: 0, y: 0, scale: 1, width: 0, height: 0 };

function pixel(node) {
  const [x, y] = plan.places[node];
  return [
    (x - camera.x) * camera.scale + camera.width / 2,
    (y - camera.y) * camera.scale + camera.height / 2,
  ];
}

const point = (node) => pixel(node).map((value) => value.toFixed(1)).join(" ");
const line = (nodes) => `M${nodes.map(point).join("L")}`;
const dots = (nodes) => nodes.map((node) => `M${point(node)}h.01`).join("");
const path = (d, stroke, width, more) => shape("path", { d, stroke, "stroke-width": width, ...more });
const nodesOf = (route) => route.stops.map((stop) => stop.node);

function fitMap() {
  const nodes = [...new Set([0, ...view.routes.flatMap(nodesOf)])];
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => {
    const values = nodes.map((node) => plan.places[node][axis]);
    return [Math.min(...values), Math.max(...values)];
  });
  const { width, height } = map.getBoundingClientRect();
  const room = (pixels, span) => Math.max(pixels - 2 * PADDING, 1) / Math.max(span, 1);
  const scale = Math.min(room(width, right - left), room(height, bottom - top));
  Object.assign(camera, { x: (left + right) / 2, y: (top + bottom) / 2, scale, width, height });
  drawMap();
}

function drawMap() {
  const routes = view.routes.filter((route) => route.stops.length);
  const served = new Set(routes.flatMap(nodesOf));
  const others = [...plan.ids.keys()].filter((node) => node && !served.has(node));
  const dot = Math.min(Math.max(90 / Math.sqrt(served.size + 1), 4), 9);
  const shapes = [path(dots(others), "#c3cad2", 0.6 * dot)];
  const ends = { "stroke-dasharray": "4 4", opacity: routes.length > 30 ? 0.15 : 0.5 };
  for (const route of routes) {
    const [nodes, ink] = [nodesOf(route), driverOf(route).colour];
    shapes.push(path(line([nodes[0], 0, nodes.at(-1)]), ink, 1, ends));
    shapes.push(path(line(nodes), ink, dot / 5), path(dots(nodes), ink, dot));
  }
  const [x, y] = pixel(0);
  shapes.push(shape("rect", { x: x - 6, y: y - 6, width: 12, height: 12, fill: "#1f2933" }));
  if (view.day !== null && served.size <= MOST_NUMBERED) {
    shapes.push(...routes.flatMap((route) => route.stops.map(stopNumber)));
  }
  byId("routes").replaceChildren(...shapes);
  markOnMap();
}

function stopNumber(stop) {
  const [x, y] = pixel(stop.node);
  return shape("text", { x: x + 5, y: y - 5 }, stop.index + 1);
}

function markOnMap() {
  byId("routes").setAttribute("opacity", view.stop && view.routes.length > 1 ? 0.45 : 1);
  if (!view.stop) return byId("marks").replaceChildren();
  const { route, node } = view.stop;
  const [nodes, ink] = [nodesOf(route), driverOf(route).colour];
  const [cx, cy] = pixel(node);
  byId("marks").replaceChildren(
    path(line([nodes[0], 0, nodes.at(-1)]), ink, 1.5, { "stroke-dasharray": "4 4" }),
    path(line(nodes), ink, 2.5),
    path(dots(nodes), ink, 8),
    shape("circle", { cx, cy, r: 9, fill: "none", stroke: "#1f2933", "stroke-width": 2.5 }),
    stopNumber(view.stop),
  );
}

function zoom(factor) {
  if (view.stop) [camera.x, camera.y] = plan.places[view.stop.node];
  camera.scale *= factor;
  drawMap();
}

function bringOntoMap(stop) {
  const [x, y] = pixel(stop.node);
  if (x < 0 || y < 0 || x > camera.width || y > camera.height) zoom(1);
}

function drag(event) {
  camera.x -= event.movementX / camera.scale;
  camera.y -= event.movementY / camera.scale;
  drawMap();
}

function stopOnMap(event) {
  const box = map.getBoundingClientRect();
  const distance = (stop) => {
    const [x, y] = pixel(stop.node);
    return Math.hypot(box.left + x - event.clientX, box.top + y - event.clientY);
  };
  return nearest(view.routes.flatMap((route) => route.stops), distance, REACH);
}
