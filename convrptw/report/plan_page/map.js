// The map of the routes in view. It is drawn anew in screen pixels after each zoom or drag, so that
// lines and numbers keep their size. The highlighted route has a layer of its own above the others.

const PADDING = 28; // pixels between the outermost stops and the frame
const POINTER_REACH = 24; // pixels within which the pointer picks a stop
const MOST_NUMBERED_STOPS = 60;
const map = byId("map");
// The place at the map's centre, the pixels per unit of `plan.places`, and the map's size.
const camera = { x: 0, y: 0, scale: 1, width: 0, height: 0 };

function pixelOf(node) {
  const [x, y] = plan.places[node];
  return [
    (x - camera.x) * camera.scale + camera.width / 2,
    (y - camera.y) * camera.scale + camera.height / 2,
  ];
}

const nodesOf = (route) => route.stops.map((stop) => stop.node);
const pointOf = (node) => pixelOf(node).map((value) => value.toFixed(1)).join(" ");

function lineThrough(nodes, colour, width, style) {
  const d = `M${nodes.map(pointOf).join("L")}`;
  return svgElement("path", { d, stroke: colour, "stroke-width": width, ...style });
}

// Each dot is a tiny line with round ends, so that one element can hold thousands of them.
function dotsAt(nodes, colour, size) {
  const d = nodes.map((node) => `M${pointOf(node)}h.01`).join("");
  return svgElement("path", { d, stroke: colour, "stroke-width": size });
}

// Returns a route's shapes: the dashed legs from and to the depot, the other legs, and the stops.
function routeShapes(route, { depotLegWidth, depotLegOpacity, legWidth, dotSize }) {
  const nodes = nodesOf(route);
  const { colour } = route.driver;
  const dashed = { "stroke-dasharray": "4 4", opacity: depotLegOpacity };
  return [
    lineThrough([nodes[0], 0, nodes.at(-1)], colour, depotLegWidth, dashed),
    lineThrough(nodes, colour, legWidth),
    dotsAt(nodes, colour, dotSize),
  ];
}

function stopNumber(stop) {
  const [x, y] = pixelOf(stop.node);
  return svgElement("text", { x: x + 5, y: y - 5 }, stop.index + 1);
}

// Points the camera so that the depot and all routes in view fill the map.
function fitMap() {
  const nodes = [...new Set([0, ...view.routes.flatMap(nodesOf)])];
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => {
    const values = nodes.map((node) => plan.places[node][axis]);
    return [Math.min(...values), Math.max(...values)];
  });
  const { width, height } = map.getBoundingClientRect();
  const scaleToFit = (pixels, extent) => Math.max(pixels - 2 * PADDING, 1) / Math.max(extent, 1);
  const scale = Math.min(scaleToFit(width, right - left), scaleToFit(height, bottom - top));
  Object.assign(camera, { x: (left + right) / 2, y: (top + bottom) / 2, scale, width, height });
  drawMap();
}

function drawMap() {
  const routes = workingRoutesInView();
  const served = new Set(routes.flatMap(nodesOf));
  const otherCustomers = [...plan.ids.keys()].filter((node) => node && !served.has(node));
  const dotSize = Math.min(Math.max(90 / Math.sqrt(served.size + 1), 4), 9);
  const depotLegOpacity = routes.length > 30 ? 0.15 : 0.5;
  const style = { depotLegWidth: 1, depotLegOpacity, legWidth: dotSize / 5, dotSize };
  const [x, y] = pixelOf(0);
  const isNumbered = view.day !== null && served.size <= MOST_NUMBERED_STOPS;
  byId("routes").replaceChildren(
    dotsAt(otherCustomers, "#c3cad2", 0.6 * dotSize),
    ...routes.flatMap((route) => routeShapes(route, style)),
    svgElement("rect", { x: x - 6, y: y - 6, width: 12, height: 12, fill: "#1f2933" }),
    ...(isNumbered ? stopsInView().map(stopNumber) : []),
  );
  highlightOnMap();
}

// Fades the routes, and draws the highlighted stop's route over them, with a ring round the stop.
function highlightOnMap() {
  const { stop } = view;
  byId("routes").setAttribute("opacity", stop && view.routes.length > 1 ? 0.45 : 1);
  if (!stop) return byId("marks").replaceChildren();
  const [cx, cy] = pixelOf(stop.node);
  byId("marks").replaceChildren(
    ...routeShapes(stop.route, { depotLegWidth: 1.5, depotLegOpacity: 1, legWidth: 2.5, dotSize: 8 }),
    svgElement("circle", { cx, cy, r: 9, fill: "none", stroke: "#1f2933", "stroke-width": 2.5 }),
    stopNumber(stop),
  );
}

// Zooms, and centres the map on the highlighted stop if there is one.
function zoom(factor) {
  if (view.stop) [camera.x, camera.y] = plan.places[view.stop.node];
  camera.scale *= factor;
  drawMap();
}

function centreIfOffMap(stop) {
  const [x, y] = pixelOf(stop.node);
  if (x < 0 || y < 0 || x > camera.width || y > camera.height) zoom(1);
}

function dragMap(event) {
  camera.x -= event.movementX / camera.scale;
  camera.y -= event.movementY / camera.scale;
  drawMap();
}

// Returns the stop that the pointer is at, or null.
function stopOnMap(event) {
  const box = map.getBoundingClientRect();
  const distanceTo = (stop) => {
    const [x, y] = pixelOf(stop.node);
    return Math.hypot(box.left + x - event.clientX, box.top + y - event.clientY);
  };
  return nearest(stopsInView(), distanceTo, POINTER_REACH);
}
