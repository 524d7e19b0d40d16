// The map of nodes, parent links and routes, with its time slider.

/** @typedef {[number, number, number, number, number]} NodeChange index, x, y, presence, and parent or -1 */
/** @typedef {[number, number, number, number]} Tally from, to, count and missed; for losses, `from` is `to` */
/** @typedef {{hops: Tally[], losses: Tally[], partial?: boolean}} Traffic busiest first */
/**
 * @typedef {Traffic & {
 *   names: string[], roles: string[], start: NodeChange[], windows: (Traffic & {changes: NodeChange[]})[],
 *   walls: number[][], wifi: number[][]}} MapData
 */

const PRESENCE = ["no power", "not on the network", "on the network"];
const JOINED = 2;
const MAP_COLOURS = {
  router: "#1b2533", device: "#159470", absent: "#9aa5b4", link: "#c3cad5",
  route: "#2563c9", troubled: "#e07b00", loss: "#c0352b", wall: "#8a6d1b", wifi: "#a04fc0",
};
const TROUBLED_SHARE = 0.2;
const CROWDED_HOPS = 100;
const MOST_LABELS = 24;
const PLAY_STEP_MS = 200;

class NetworkMap {
  /**
   * @param {MapData} data
   * @param {HTMLCanvasElement} canvas
   */
  constructor(data, canvas) {
    this.data = data;
    this.canvas = canvas;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    /** @type {NodeChange[]} */
    this.nodes = data.start;
    /** @type {Traffic} */
    this.traffic = data;
    const visited = [data.start, ...data.windows.map((window) => window.changes)].flat();
    const places = [...visited.map((node) => node.slice(1, 3)), ...data.wifi,
      ...data.walls.flatMap((wall) => [wall.slice(0, 2), wall.slice(2)])];
    this.spanX = extent(places.map((place) => place[0]));
    this.spanY = extent(places.map((place) => place[1]));
    this.zoom = this.scale = 1;
    this.centre = [0, 0];
    this.fit();
  }

  fit() {
    this.zoom = 1;
    this.centre = [sum(this.spanX) / 2, sum(this.spanY) / 2];
  }

  /**
   * @param {number} left in pixels
   * @param {number} top
   */
  zoomInAt(left, top) {
    this.centre = [this.centre[0] + (left - this.canvas.clientWidth / 2) / this.scale,
      this.centre[1] - (top - this.canvas.clientHeight / 2) / this.scale];
    this.zoom *= 2;
  }

  /** @param {number | null} index of a window; null for the whole run, with the nodes as they ended */
  showWindow(index) {
    this.nodes = [...this.data.start];
    for (const window of this.data.windows.slice(0, index === null ? undefined : index + 1))
      for (const change of window.changes) this.nodes[change[0]] = change;
    this.traffic = index === null ? this.data : this.data.windows[index];
  }

  /**
   * @param {number} x in metres
   * @param {number} y
   * @returns {[number, number]}
   */
  project(x, y) {
    return [this.canvas.clientWidth / 2 + (x - this.centre[0]) * this.scale,
      this.canvas.clientHeight / 2 - (y - this.centre[1]) * this.scale];
  }

  /** @param {number} node */
  placeOf(node) {
    return this.project(this.nodes[node][1], this.nodes[node][2]);
  }

  /**
   * @param {[number, number]} from
   * @param {[number, number]} to
   * @param {string} colour
   * @param {number} width
   */
  line(from, to, colour, width) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
    this.pen.beginPath();
    this.pen.moveTo(...from);
    this.pen.lineTo(...to);
    this.pen.stroke();
  }

  /**
   * @param {string} text
   * @param {number} left
   * @param {number} top
   * @param {string} colour
   */
  label(text, left, top, colour) {
    Object.assign(this.pen, { strokeStyle: "#fafbfd", lineWidth: 3, fillStyle: colour });
    this.pen.strokeText(text, left, top);
    this.pen.fillText(text, left, top);
  }

  /** The whole run shows walkers where they ended, so it also shows where they went. */
  drawTrails() {
    const latest = [...this.data.start];
    this.pen.setLineDash([2, 3]);
    for (const change of this.data.windows.flatMap((window) => window.changes)) {
      const [index, x, y] = latest[change[0]];
      if (x !== change[1] || y !== change[2])
        this.line(this.project(x, y), this.project(change[1], change[2]), MAP_COLOURS.device, 1);
      latest[index] = change;
    }
    this.pen.setLineDash([]);
  }

  /** A flood reaches a node from every side, so a crowded map has only the busiest hop into an end device. */
  hopsToDraw() {
    const { hops } = this.traffic;
    if (hops.length <= CROWDED_HOPS) return hops;
    const reached = new Set();
    return hops.filter(([, to, count, missed]) => {
      const first = !reached.has(to);
      reached.add(to);
      return first || !this.data.roles[to].endsWith("end_device") || missed >= TROUBLED_SHARE * (count + missed);
    });
  }

  drawHops() {
    const hops = this.hopsToDraw();
    const busiest = extent(hops.map(([, , count, missed]) => count + missed))[1];
    const crowded = hops.length > CROWDED_HOPS;
    for (const [from, to, count, missed] of [...hops].reverse()) {
      const weight = Math.sqrt((count + missed) / busiest);
      this.pen.globalAlpha = crowded ? 0.06 + 0.3 * weight : 0.35 + 0.5 * weight;
      const troubled = missed >= TROUBLED_SHARE * (count + missed);
      this.line(this.placeOf(from), this.placeOf(to), troubled ? MAP_COLOURS.troubled : MAP_COLOURS.route,
        0.6 + (crowded ? 0.6 : 3.4) * weight);
    }
    this.pen.globalAlpha = 1;
  }

  /**
   * @param {NodeChange} node
   * @param {number} radius
   */
  drawNode([index, , , presence], radius) {
    const [left, top] = this.placeOf(index);
    const role = this.data.roles[index];
    const colour = role.endsWith("end_device") ? MAP_COLOURS.device : MAP_COLOURS.router;
    this.pen.beginPath();
    if (role === "coordinator") {
      const reach = radius + 5;
      for (const [x, y] of [[0, -1], [1, 0], [0, 1], [-1, 0]]) this.pen.lineTo(left + x * reach, top + y * reach);
      this.pen.closePath();
    } else if (role === "router") {
      this.pen.rect(left - radius * 1.2, top - radius * 1.2, radius * 2.4, radius * 2.4);
    } else {
      this.pen.arc(left, top, radius, 0, 2 * Math.PI);
    }
    const fill = [MAP_COLOURS.absent, "#fff", colour][presence];
    Object.assign(this.pen, { fillStyle: fill, strokeStyle: presence === 1 ? colour : "#fff", lineWidth: Math.min(1, radius / 4) });
    this.pen.fill();
    this.pen.stroke();
  }

  drawNodes() {
    const radius = Math.max(1, Math.min(6, 55 * this.zoom / Math.sqrt(this.nodes.length)));
    const worst = this.traffic.losses[0]?.[2];
    for (const [node, , count] of this.traffic.losses) {
      Object.assign(this.pen, { fillStyle: MAP_COLOURS.loss, globalAlpha: 0.3 });
      this.pen.beginPath();
      this.pen.arc(...this.placeOf(node), radius * (1.4 + 1.6 * Math.sqrt(count / worst)), 0, 2 * Math.PI);
      this.pen.fill();
    }
    this.pen.globalAlpha = 1;
    const { names, roles } = this.data;
    const routers = this.nodes.filter(([index]) => roles[index] === "router");
    const coordinators = this.nodes.filter(([index]) => roles[index] === "coordinator");
    const devices = this.nodes.filter(([index]) => roles[index].endsWith("end_device"));
    for (const node of [...devices, ...routers, ...coordinators]) this.drawNode(node, radius);
    const named = [this.nodes, [...coordinators, ...routers], coordinators].find((some) => some.length <= MOST_LABELS);
    for (const [index] of named ?? []) {
      const [left, top] = this.placeOf(index);
      const above = roles[index].endsWith("end_device");
      this.label(names[index], left, above ? top - radius - 6 : top + radius + 15, MAP_COLOURS.router);
    }
  }

  drawScaleBar() {
    const roughly = 100 / this.scale;
    const decade = 10 ** Math.floor(Math.log10(roughly));
    const metres = decade * ([5, 2].find((step) => step * decade <= roughly) ?? 1);
    const bottom = this.canvas.clientHeight - 10;
    this.line([12, bottom], [12 + metres * this.scale, bottom], "#5f6b7c", 2);
    this.label(formatNumber(metres, "m"), 12 + metres * this.scale / 2, bottom - 6, "#5f6b7c");
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    this.canvas.width = width * devicePixelRatio;
    this.canvas.height = height * devicePixelRatio;
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this.pen, { font: `11px ${Chart.defaults.font.family}`, textAlign: "center", lineJoin: "round" });
    this.scale = this.zoom * Math.min((width - 80) / Math.max(1, this.spanX[1] - this.spanX[0]),
      (height - 50) / Math.max(1, this.spanY[1] - this.spanY[0]));
    for (const [x1, y1, x2, y2] of this.data.walls)
      this.line(this.project(x1, y1), this.project(x2, y2), MAP_COLOURS.wall, 3);
    for (const [index, , , presence, parent] of this.nodes)
      if (parent >= 0 && presence === JOINED) this.line(this.placeOf(index), this.placeOf(parent), MAP_COLOURS.link, 1);
    if (this.traffic === this.data && this.nodes.length <= MOST_LABELS) this.drawTrails();
    this.drawHops();
    this.drawNodes();
    for (const [x, y] of this.data.wifi) this.label("((Wi-Fi))", ...this.project(x, y), MAP_COLOURS.wifi);
    this.drawScaleBar();
  }

  /**
   * @param {number} left in pixels
   * @param {number} top
   * @returns {string} about the node there, or ""
   */
  describeAt(left, top) {
    const distances = this.nodes.map(([index]) => Math.hypot(this.placeOf(index)[0] - left, this.placeOf(index)[1] - top));
    const nearest = extent(distances)[0];
    if (nearest > 14) return "";
    const [index, x, y, presence, parent] = this.nodes[distances.indexOf(nearest)];
    const { names, roles } = this.data;
    const lost = this.traffic.losses.find(([node]) => node === index);
    return [`${names[index]}: ${roles[index].replaceAll("_", " ")}, ${PRESENCE[presence]}`, `at ${x} m, ${y} m`,
      parent >= 0 && `parent ${names[parent]}`, lost && `${counted(lost[2], "message")} to it lost`,
      ...this.traffic.hops.filter(([from]) => from === index).slice(0, 4).map(([, to, count, missed]) =>
        `to ${names[to]}: ${formatNumber(count)} received, ${formatNumber(missed)} missed`),
    ].filter(Boolean).join("\n");
  }
}

/** @param {MapData} data */
function mapLegend(data) {
  const entries = [["◆", "router", "coordinator"], ["■", "router", "router"], ["●", "device", "end device"],
    ["○", "device", "not joined"], ["●", "absent", "no power"], ["─", "link", "parent"]];
  if (data.windows.length > 0)
    entries.push(["━", "route", "route"], ["━", "troubled", `route with ≥ ${100 * TROUBLED_SHARE} % missed`], ["◉", "loss", "lost messages"]);
  if (data.walls.length > 0) entries.push(["━", "wall", "wall"]);
  return element("div.legend", ...entries.map(([glyph, colour, meaning]) => {
    const mark = element("b", glyph);
    mark.style.color = MAP_COLOURS[colour];
    return element("span", mark, meaning);
  }));
}

/**
 * The slider's last position, past the last window, is the whole run.
 * @param {NetworkMap} map
 * @param {number} duration in seconds
 * @returns {HTMLElement[]}
 */
function timeControls(map, duration) {
  const windows = map.data.windows.length;
  const slider = Object.assign(element("input"), { type: "range", min: 0, max: windows, value: windows, ariaLabel: "Time" });
  const readout = element("output");
  const play = element("button", "Play");
  let timer = 0;
  const show = () => {
    const index = slider.valueAsNumber;
    map.showWindow(index < windows ? index : null);
    const span = `${formatNumber(duration * index / windows)} to ${formatNumber(duration * (index + 1) / windows, "s")}`;
    const partial = map.traffic.partial || map.hopsToDraw().length < map.traffic.hops.length;
    readout.textContent = (index < windows ? span : "Whole run") + (partial ? ", main routes" : "");
    map.draw();
  };
  const pause = () => {
    clearInterval(timer);
    timer = 0;
    play.textContent = "Play";
  };
  const step = () => {
    slider.value = (slider.valueAsNumber + 1) % (windows + 1);
    if (slider.valueAsNumber === windows) pause();
    show();
  };
  play.addEventListener("click", () => {
    if (timer) return pause();
    play.textContent = "Pause";
    timer = setInterval(step, PLAY_STEP_MS);
  });
  slider.addEventListener("input", show);
  awaitingLayout.push(show);
  return [play, slider, readout];
}

/**
 * @param {MapData} data
 * @param {number} duration in seconds
 */
function mapCard(data, duration) {
  const canvas = Object.assign(element("canvas"), { role: "img", ariaLabel: "Map of the network" });
  const tip = Object.assign(element("div.tip"), { hidden: true });
  const map = new NetworkMap(data, canvas);
  const fit = element("button", "Fit");
  fit.addEventListener("click", () => {
    map.fit();
    map.draw();
  });
  canvas.addEventListener("dblclick", (/** @type {MouseEvent} */ event) => {
    map.zoomInAt(event.offsetX, event.offsetY);
    map.draw();
  });
  canvas.addEventListener("mousemove", (/** @type {MouseEvent} */ event) => {
    tip.textContent = map.describeAt(event.offsetX, event.offsetY);
    tip.hidden = tip.textContent === "";
    Object.assign(tip.style, { left: `${event.offsetX + 14}px`, top: `${event.offsetY + 14}px` });
  });
  canvas.addEventListener("mouseleave", () => { tip.hidden = true; });
  addEventListener("resize", () => map.draw());
  const overTime = data.windows.length > 0;
  if (!overTime) awaitingLayout.push(() => map.draw());
  return card("half", overTime ? "Network" : "Network at the end", "Point at a node for details; double-click to zoom.",
    element("div.chart.tall.map", canvas, tip),
    element("div.controls", ...(overTime ? timeControls(map, duration) : []), fit), mapLegend(data));
}
