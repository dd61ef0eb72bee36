"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("map-data").textContent);
  const map = byId("map");
  const whole = (value) => value.toLocaleString("en", { maximumFractionDigits: value < 10 ? 1 : 0 });
  const signed = (value) => `${value > 0 ? "+" : "−"}${whole(Math.abs(value))}`;
  const MOST_LETTERS = 42;
  const LINE = 14;
  const NARROW = 500;
  let size = { width: 0, height: 0 };
  let view = { x: 0, y: 0, zoom: 1 };
  let picked = null;
  let marks = [];

  function add(parent, tag, attributes) {
    const node = parent.appendChild(document.createElementNS(map.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return node;
  }

  // Lines are drawn in metres and scaled as one. Markers keep their size, so each is placed in pixels.
  const world = add(map, "g", {});
  const pictures = add(world, "g", { opacity: 0.75 });
  const backdrop = {
    water: { style: "fill:#cfe6f4", class: "mapped" },
    shores: { stroke: "#a9d3ec", "stroke-width": 2.5, class: "mapped" },
    area: { stroke: "#e6b84f", style: "fill:#f0d28a55" },
    minor: { stroke: "#d3d7db", "stroke-width": 0.7, class: "mapped" },
    major: { stroke: "#bfc4ca", "stroke-width": 1, class: "mapped" },
    bus: { stroke: "#c5a9d8", "stroke-width": 0.8, "stroke-opacity": 0.6, class: "near" },
    rail: { stroke: "#cc79a7", "stroke-width": 1.6 },
  };
  for (const [name, paint] of Object.entries(backdrop)) add(world, "path", { d: data.layers[name], "data-layer": name, ...paint });
  const catchments = add(world, "g", { class: "catchments" });
  const flows = add(world, "g", { class: "flows", stroke: "#009e73", "stroke-opacity": 0.5 });
  const names = add(map, "g", { class: "places mapped" });
  const places = data.places.map((spot) => ({ spot, label: write(names, spot.name), away: 3 }));
  const sites = add(map, "g", {});
  const captions = add(map, "g", {});
  const showTiles = data.tiles && tileLayer(pictures, data.tiles, () => {
    byId("tiles").checked = false;
    switchTiles("The tiles could not be fetched.");
  });

  function write(parent, text) {
    const label = add(parent, "text", {});
    label.textContent = text.length > MOST_LETTERS ? `${text.slice(0, MOST_LETTERS - 1)}…` : text;
    return label;
  }

  // Puts a name on whichever side of its point is free, off the other `dots` if it can, and says whether it found room.
  function placeName(name, taken, dots) {
    name.width ||= name.label.getComputedTextLength();
    const { spot, label, away, width } = name;
    const x = view.x + spot.x * view.zoom;
    const y = view.y + spot.y * view.zoom;
    const corners = [[x + away, y - LINE / 2], [x - away - width, y - LINE / 2], [x - width / 2, y - away - LINE], [x - width / 2, y + away]];
    corners.push(...[x, x - width].flatMap((left) => [[left, y - away - LINE], [left, y + away]]));
    const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const free = corners
      .map(([left, top]) => ({ left, top, right: left + width, bottom: top + LINE }))
      .filter(({ left, top, right, bottom }) => left > 0 && top > 0 && right < size.width && bottom < size.height)
      .filter((box) => !taken.some((other) => overlap(box, other)));
    const box = free.find((box) => !dots.some((dot) => overlap(box, dot))) ?? free[0];
    if (!box) return false;
    label.setAttribute("transform", `translate(${box.left} ${box.bottom - 3})`);
    taken.push(box);
    return true;
  }

  function switchTiles(failure = "") {
    map.classList.toggle("tiled", byId("tiles").checked);
    byId("tile-credit").textContent = byId("tiles").checked ? data.tiles.credit : failure;
    place();
  }

  function place() {
    const { x, y, zoom } = view;
    world.setAttribute("transform", `translate(${x} ${y}) scale(${zoom})`);
    const taken = [{ left: size.width - 44, top: 0, right: size.width, bottom: 112 }]; // the zoom buttons
    const onScreen = ({ spot }) => [x + spot.x * zoom, y + spot.y * zoom];
    const isInView = ([left, top]) => left > 0 && top > 0 && left < size.width && top < size.height;
    for (const mark of marks) mark.node.setAttribute("transform", `translate(${onScreen(mark).join(" ")})`);
    const boxOf = (name) => {
      const [[left, top], radius] = [onScreen(name), name.away - 4];
      return { left: left - radius, top: top - radius, right: left + radius, bottom: top + radius };
    };
    const dots = marks.filter(({ label }) => label).map(boxOf);
    // Only the first few names in view are written, so zooming in brings others.
    for (const names of [marks.filter(({ label }) => label).reverse(), places]) {
      const few = names.filter((name) => isInView(onScreen(name))).slice(0, data.most_names / (size.width < NARROW ? 2 : 1));
      taken.push(...few.map(boxOf));
      for (const name of names) name.label.style.visibility = few.includes(name) && placeName(name, taken, dots) ? "" : "hidden";
    }
    byId("plan-map").classList.toggle("far", Math.min(size.width, size.height) / zoom > data.region_metres);
    if (showTiles) {
      const seen = [-x, -y, size.width - x, size.height - y].map((pixels) => pixels / zoom);
      showTiles(byId("tiles").checked ? seen : null, zoom);
    }
    const metres = 10 ** Math.floor(Math.log10(150 / zoom));
    const step = metres * ([5, 2, 1].find((times) => times * metres * zoom <= 150) || 1);
    byId("scale").style.width = `${step * zoom}px`;
    byId("scale").textContent = step >= 1000 ? `${step / 1000} km` : `${step} m`;
  }

  function fit([left, top, right, bottom]) {
    size = map.getBoundingClientRect();
    const { width, height } = size;
    const zoom = Math.min((width - 110) / (right - left || 1), (height - 40) / (bottom - top || 1));
    view = { zoom, x: (width - (left + right) * zoom) / 2, y: (height - (top + bottom) * zoom) / 2 };
    place();
  }

  function zoomBy(factor, x = map.clientWidth / 2, y = map.clientHeight / 2) {
    view = { zoom: view.zoom * factor, x: x - (x - view.x) * factor, y: y - (y - view.y) * factor };
    place();
  }

  function describe(k, plan, open, riders) {
    const site = data.sites[k];
    const service = plan.lines.find(({ pickup }) => pickup === k);
    const today = open?.builds ? "changed by this plan" : "exists already";
    const state = site.existing ? today : open ? "in this plan" : "not in this plan";
    const lines = [site.label, `${site.pickup ? "Pickup" : "Drop-off"}, ${state}`];
    if (k in plan.costs || !site.existing) lines.push(`Cost: ${plan.costs[k] ?? site.cost}`);
    if (open) lines.push(`Riders: ${whole(riders)}`);
    if (open?.spaces) lines.push(`Spaces: ${whole(open.spaces)}${site.existing && open.more ? ` (${signed(open.more)})` : ""}`);
    if (service) lines.push(`Line ${service.line}, ${service.departures} per hour`);
    return lines.join("\n");
  }

  // From afar, only lots and what the plan builds are shown.
  const isMain = ({ k, builds }) => builds || data.sites[k].pickup;

  function draw() {
    const plan = data.plans[byId("budget").selectedIndex];
    const routes = plan.flows[byId("scenario").selectedIndex];
    const open = new Map(plan.open.map((site) => [site.k, site]));
    const riders = data.sites.map(() => 0);
    flows.replaceChildren();
    for (const [from, to, count] of routes) {
      riders[from] += count;
      riders[to] += count;
    }
    const own = plan.lines.length ? [] : routes.filter(([from, to]) => picked === from || picked === to);
    const busiest = Math.max(...own.map((route) => route[2]));
    for (const [from, to, count] of own) {
      const [a, b, width] = [data.sites[from], data.sites[to], (7 * count) / busiest];
      if (width > 0.3) add(flows, "path", { d: `M${a.x} ${a.y}L${b.x} ${b.y}`, "stroke-width": width });
    }
    for (const { pickup, line } of plan.lines) {
      const faded = picked !== null && picked !== pickup && plan.lines.some((other) => other.pickup === picked);
      add(flows, "path", { d: data.lines[line], "stroke-width": 3, "stroke-opacity": faded ? 0.15 : 0.75 });
    }
    const total = routes.reduce((sum, route) => sum + route[2], 0);
    const isHeadline = plan.recommended && byId("scenario").selectedIndex === 0;
    byId("summary").textContent = isHeadline ? "" : `${plan.summary}, ${whole(total)} riders`;
    for (const entry of document.querySelectorAll("[data-change]")) {
      const some = plan.open.filter(({ change }) => change === entry.dataset.change);
      entry.hidden = !some.length;
      entry.classList.toggle("near", !some.some(isMain));
    }
    catchments.replaceChildren();
    for (const k of picked in plan.catchments ? [picked] : plan.open.filter(({ outlines }) => outlines).map(({ k }) => k)) {
      if (k in plan.catchments) add(catchments, "path", { d: plan.catchments[k] });
    }
    sites.replaceChildren();
    captions.replaceChildren();
    // Later marks lie on top, and their names are placed first.
    const order = [...[...data.sites.keys()].filter((k) => !open.has(k)), ...[...open.keys()].reverse()];
    marks = order.map((k) => {
      const site = data.sites[k];
      const chosen = open.get(k);
      const classes = ["site", chosen ? "open" : "", (chosen && isMain(chosen)) || k === picked ? "" : "near"].join(" ");
      const node = add(sites, "g", { class: classes, "data-site": site.id, role: "button", "aria-label": site.label });
      const radius = !chosen?.builds ? 3 : site.pickup ? 4.5 + 9 * chosen.size : 4;
      const paint = {
        fill: chosen ? data.colours[chosen.change] : "#fff",
        stroke: k === picked ? "#000" : chosen ? "#fff" : "#6b7480",
        "stroke-width": k === picked ? 2.5 : 1,
      };
      add(node, "circle", { r: radius + 4, fill: "transparent" });
      if (site.pickup) add(node, "circle", { r: radius, ...paint });
      else add(node, "rect", { x: -radius, y: -radius, width: 2 * radius, height: 2 * radius, ...paint });
      const name = chosen?.more ? `${signed(chosen.more)} ${site.caption}` : site.caption;
      if (chosen) node.tabIndex = 0;
      return { node, k, spot: site, label: chosen?.named ? write(captions, name) : null, away: radius + 3 };
    });
    byId("details").textContent =
      picked === null ? "" : describe(picked, plan, open.get(picked), riders[picked]);
    place();
  }

  function pick(target) {
    picked = marks.find(({ node }) => node.contains(target))?.k ?? null;
    draw();
  }

  const fingers = new Map();
  let dragged = 0;
  map.addEventListener("pointerdown", (event) => {
    fingers.set(event.pointerId, event);
    dragged = 0;
  });
  addEventListener("pointermove", (event) => {
    const before = fingers.get(event.pointerId);
    if (!before) return;
    const [dx, dy] = [event.clientX - before.clientX, event.clientY - before.clientY];
    const other = [...fingers.values()].find(({ pointerId }) => pointerId !== event.pointerId);
    fingers.set(event.pointerId, event);
    dragged += Math.hypot(dx, dy);
    if (other) {
      const apart = (finger) => Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY) || 1;
      const { left, top } = map.getBoundingClientRect();
      zoomBy(apart(event) / apart(before), other.clientX - left, other.clientY - top);
    } else {
      view = { ...view, x: view.x + dx, y: view.y + dy };
      place();
    }
  });
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, (event) => fingers.delete(event.pointerId));
  map.addEventListener("click", (event) => dragged < 5 && pick(event.target));
  map.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    pick(event.target);
    marks.find(({ k }) => k === picked)?.node.focus();
  });
  map.addEventListener("wheel", (event) => {
    // A plain wheel keeps scrolling the page.
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const { left, top } = map.getBoundingClientRect();
    zoomBy(event.deltaY < 0 ? 1.2 : 1 / 1.2, event.clientX - left, event.clientY - top);
  }, { passive: false });
  byId("zoom-in").onclick = () => zoomBy(1.5);
  byId("zoom-out").onclick = () => zoomBy(1 / 1.5);
  byId("zoom-all").onclick = () => fit(data.box);
  const focus = () => fit(data.focus);
  byId("budget").onchange = byId("scenario").onchange = draw;
  if (showTiles) byId("tiles").onchange = () => switchTiles();
  new ResizeObserver(focus).observe(map);
  matchMedia("print").addEventListener("change", focus);
  focus();
  draw();
})();
