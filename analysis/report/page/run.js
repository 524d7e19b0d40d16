// The page of one run.

/**
 * @typedef {object} Series rates in equal bins of time
 * @property {{name: string, kbps: number[], lostPerSecond: number[], latency: [number, number][]}[]} flows
 *   `latency` pairs milliseconds with a percentile
 * @property {number[]} airtimePercent
 * @property {number[]} collisionsPerSecond
 */
/**
 * @typedef {object} RunData
 * @property {"run"} kind
 * @property {any} results results.json without `nodes`
 * @property {Record<string, string>} causes what each cause of loss means
 * @property {MapData} map
 * @property {Series} [series] absent if the run could not be replayed
 * @property {string} [replayProblem] why not
 */

/** @param {any} flow */
const lostBy = (flow) => sum(Object.values(flow.lost));

/** @param {any} results */
function runHeader(results) {
  const all = results.expectations.length;
  const failed = results.expectations.filter((/** @type {any} */ one) => !one.passed).length;
  const subtitle = `${formatNumber(results.duration_s, "s")} simulated · seed ${results.seed} · ` +
    `fingerprint ${results.fingerprint} · tasim ${results.version}`;
  if (all === 0) return pageHeader(results.scenario, subtitle, "No expectations", "");
  if (failed > 0) return pageHeader(results.scenario, subtitle, `✗ Failed ${failed} of ${counted(all, "expectation")}`, "bad");
  return pageHeader(results.scenario, subtitle, `✓ Passed ${all} of ${counted(all, "expectation")}`, "good");
}

/** @param {any} results */
function runTiles({ flows, radio, network }) {
  const all = Object.values(flows);
  const offered = sum(all.map((flow) => flow.offered));
  const delivered = sum(all.map((flow) => flow.delivered));
  const [slowest] = Object.entries(flows).filter(([, flow]) => typeof flow.latency_ms?.p95 === "number")
    .sort(([, one], [, other]) => other.latency_ms.p95 - one.latency_ms.p95);
  return tiles([
    ["Delivered", formatPercent(delivered / offered), `${formatNumber(delivered)} of ${formatNumber(offered)}`],
    ["Lost", formatNumber(sum(all.map(lostBy))), `${formatNumber(sum(all.map((flow) => flow.in_flight)))} still in flight`],
    ["Latency, 95th percentile", formatNumber(slowest?.[1].latency_ms.p95, "ms"),
      slowest ? `${all.length > 1 ? "slowest flow:" : "flow"} ${slowest[0]}` : "nothing delivered"],
    ["Airtime", formatPercent(radio.airtime_ratio), "of the busiest channel"],
    ["Frames", formatNumber(radio.frames), `${formatNumber(radio.collisions)} collided`],
    ["Nodes joined", formatNumber(network.joined), `of ${formatNumber(network.nodes)}`],
  ]);
}

/**
 * @param {any[]} expectations
 * @param {"half" | ""} width
 */
function expectationsCard(expectations, width) {
  const failedFirst = [...expectations].sort((one, other) => one.passed - other.passed);
  return card(width, "Expectations", "", table(["Verdict", "Expectation", ">Actual"], failedFirst.map((one) => [
    one.passed ? element("span.good", "✓ pass") : element("span.bad", "✗ FAIL"),
    element("div", one.expectation, one.detail ? element("p", one.detail) : null),
    one.actual?.toLocaleString("en-US", { maximumSignificantDigits: one.passed ? 7 : 12 }) ?? "–"])));
}

/** @param {Record<string, any>} flows */
function flowsCard(flows) {
  const headings = ["Flow", "Type", ">Offered", ">Delivered", ">Lost", ">In flight", ">Delivery", ">Goodput", ">Median", ">p95", ">p99", ">Slowest", ">Mean hops"];
  return card("", "Flows", "A message to many counts once per receiver.", table(headings, Object.entries(flows).map(([name, flow]) => [
    name, flow.type, formatNumber(flow.offered), formatNumber(flow.delivered), formatNumber(lostBy(flow)), formatNumber(flow.in_flight),
    formatPercent(flow.delivery_ratio), formatNumber(flow.goodput_kbps, "kbps"),
    ...["p50", "p95", "p99", "max"].map((field) => formatNumber(flow.latency_ms?.[field], "ms")),
    formatNumber(flow.hops?.mean)])));
}

/**
 * @param {string} unit
 * @param {{label: string, colour: string, values: number[]}[]} lines
 * @param {number} duration in seconds
 */
function timeChart(unit, lines, duration) {
  const datasets = lines.map(({ label, colour, values }) => ({
    label, borderColor: colour, backgroundColor: `${colour}26`, borderWidth: 1.5, pointRadius: 0, stepped: true, fill: lines.length <= 3,
    data: [...values, values.at(-1)].map((y, bin) => ({ x: duration * bin / values.length, y })),
  }));
  return chart(`${unit} over time`, {
    type: "line",
    data: { datasets },
    options: {
      scales: { x: axis("time (s)", { min: 0, max: duration, ticks: { includeBounds: false } }), y: axis(unit, { min: 0, ticks: { maxTicksLimit: 6 } }) },
      plugins: { legend: { display: lines.length > 1 && lines.length <= LONGEST_LEGEND } },
    },
  });
}

/**
 * @param {RunData} data
 * @param {string} name
 */
const flowColour = (data, name) => colourAt(Object.keys(data.results.flows).indexOf(name));

/**
 * @param {RunData} data
 * @param {Series} series
 */
function timeCards(data, series) {
  const duration = data.results.duration_s;
  /** @param {"kbps" | "lostPerSecond"} field */
  const byFlow = (field) => series.flows.map((flow) => ({ label: flow.name, colour: flowColour(data, flow.name), values: flow[field] }));
  return {
    throughput: card("", "Throughput", "Payload delivered, spread over the time that each message took.",
      timeChart("kbps", byFlow("kbps"), duration)),
    airtime: card("", "Airtime", "The share of the time with a frame on the air anywhere, on the busiest channel.",
      timeChart("%", [{ label: "airtime", colour: PALETTE[2], values: series.airtimePercent }], duration)),
    losses: card("half", "Losses over time", "Counted when the last copy of a message is given up.",
      timeChart("messages per second", byFlow("lostPerSecond"), duration)),
    collisions: card("half", "Collisions over time", "Frames that an addressee missed because of another; a retry or relay may make up for it.",
      timeChart("frames per second", [{ label: "collisions", colour: PALETTE[1], values: series.collisionsPerSecond }], duration)),
  };
}

/** @param {RunData} data */
function latencyCard(data) {
  const flows = data.series?.flows ?? Object.entries(data.results.flows).map(([name, { latency_ms: ms }]) =>
    ({ name, latency: typeof ms?.p50 === "number" ? [[ms.p50, 50], [ms.p95, 95], [ms.p99, 99], [ms.max, 100]] : [] }));
  const datasets = flows.filter((flow) => flow.latency.length > 0).map(({ name, latency }) => ({
    label: name, borderColor: flowColour(data, name), backgroundColor: flowColour(data, name), borderWidth: 2, clip: false,
    pointRadius: data.series ? 0 : 3, showLine: Boolean(data.series), data: latency.map(([x, y]) => ({ x, y })),
  }));
  const [least, most] = extent(datasets.flatMap((set) => set.data.map((point) => point.x)));
  const isRound = (/** @type {number} */ value) => /^[125]e/.test(Number(value.toPrecision(6)).toExponential());
  const scale = least > 0 && most > 30 * least
    ? { type: "logarithmic", min: least / 1.3, ticks: { maxRotation: 0, callback: (/** @type {number} */ value) => (isRound(value) ? formatNumber(value) : null) } }
    : { min: 0 };
  return card("half", "Latency", "The share of delivered messages that took no longer than this.",
    datasets.length === 0 ? element("p.empty", "Nothing was delivered.") : chart("Distribution of latency", {
      type: "line",
      data: { datasets },
      options: {
        scales: { x: axis("ms", scale), y: axis("%", { min: 0, max: 100, ticks: { stepSize: 25 } }) },
        plugins: { legend: { display: datasets.length > 1 && datasets.length <= LONGEST_LEGEND } },
      },
    }));
}

/** @param {RunData} data */
function causesCard(data) {
  const losing = Object.entries(data.results.flows).filter(([, flow]) => lostBy(flow) > 0);
  if (losing.length === 0) return card("half", "Losses by cause", "", element("p.empty", "No message was lost."));
  const total = (/** @type {string} */ cause) => sum(losing.map(([, flow]) => flow.lost[cause] ?? 0));
  const causes = [...new Set(losing.flatMap(([, flow]) => Object.keys(flow.lost)))].sort((a, b) => total(b) - total(a));
  const datasets = losing.map(([name, flow]) =>
    ({ label: name, backgroundColor: flowColour(data, name), maxBarThickness: 22, data: causes.map((cause) => flow.lost[cause] ?? 0) }));
  return card("half", "Losses by cause", "Point at a bar for its meaning; tasim explain follows any one message.",
    chart("Lost messages by cause", {
      type: "bar",
      data: { labels: causes.map((cause) => `${cause}  ${formatNumber(total(cause))}`), datasets },
      options: {
        indexAxis: "y",
        interaction: { axis: "y" },
        scales: { x: axis("messages", { stacked: true, ticks: { precision: 0 } }), y: { stacked: true, grid: { display: false }, ticks: { autoSkip: false } } },
        plugins: {
          legend: { display: Object.keys(data.results.flows).length > 1 && losing.length <= LONGEST_LEGEND },
          tooltip: { callbacks: { footer: (/** @type {any[]} */ [item]) => data.causes[causes[item.dataIndex]] ?? "" } },
        },
      },
    }));
}

/** @param {Record<string, any>} events */
function eventsCard(events) {
  return card("half", "Events", "", table([">Time", "Event", "Type"],
    Object.entries(events).map(([name, event]) => [formatNumber(event.at_s, "s"), name, event.type])));
}

/**
 * @param {RunData} data
 * @returns {Child[]}
 */
function runPage(data) {
  const { results } = data;
  const over = data.series ? timeCards(data, data.series) : null;
  const hasEvents = Object.keys(results.events).length > 0;
  const failed = results.expectations.some((/** @type {any} */ one) => !one.passed);
  const anyLost = Object.values(results.flows).some((flow) => lostBy(flow) > 0);
  const latency = latencyCard(data);
  const causes = causesCard(data);
  if (!over) for (const one of [latency, causes]) one.className = "";
  return [
    runHeader(results),
    !over && element("div.notice", element("strong", "The run could not be replayed, so this shows only what results.json holds. "), data.replayProblem ?? ""),
    ...results.warnings.map((/** @type {string} */ warning) => element("div.notice", warning)),
    runTiles(results),
    failed && expectationsCard(results.expectations, ""),
    mapCard(data.map, results.duration_s),
    element("div.half.stack", ...(over ? [over.throughput, over.airtime] : [latency, causes])),
    ...(over ? [latency, over.collisions, ...(anyLost ? [causes, over.losses] : [])] : []),
    Object.keys(results.flows).length > 0 && flowsCard(results.flows),
    !failed && results.expectations.length > 0 && expectationsCard(results.expectations, hasEvents ? "half" : ""),
    hasEvents && eventsCard(results.events),
  ];
}
