// The page of a sweep or a tuning.

/** @typedef {{path: string, values: string[], numbers: number[] | null, unit: string}} Parameter */
/** @typedef {{searched: boolean, choices: number[], runs: number, failed: number, passed: number}} Point */
/**
 * @typedef {object} Metric
 * @property {string} path
 * @property {(number | null)[]} means by point
 * @property {(number | null)[]} margins half the 95 % interval
 * @property {Record<number, number>} partial for a point where only some runs have a value, how many
 * @property {boolean} tuned it is an objective, or is constrained
 */
/** @typedef {{metric: Metric, maximize: boolean}} Goal */
/**
 * @typedef {object} Tuning its indices are of points that were run again on fresh seeds
 * @property {{path: string, maximize: boolean}[]} objectives
 * @property {string[]} constraints
 * @property {number | null} best
 * @property {number | null} defaults
 * @property {number[]} front
 */
/**
 * @typedef {object} SweepData
 * @property {"sweep"} kind
 * @property {string} scenario
 * @property {Parameter[]} parameters
 * @property {Point[]} points
 * @property {Metric[]} metrics the most telling first
 * @property {number} metricCount in the folder, which may be more
 * @property {Tuning | null} tuning
 */

const RAMP = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const MOST_CURVES = 5;
const BEST_ROWS = 10;

/** @param {number} share from 0 to 1 */
function rampColour(share) {
  const place = share * (RAMP.length - 1);
  const below = Math.min(Math.floor(place), RAMP.length - 2);
  return `rgb(${RAMP[below].map((value, i) => Math.round(value + (RAMP[below + 1][i] - value) * (place - below)))})`;
}

/** @param {Parameter} parameter */
const parameterTitle = ({ path, unit }) => (unit ? `${path} (${unit})` : path);

/**
 * @param {Metric} metric
 * @param {Point[]} points
 * @param {number} point
 */
function formatEstimate({ means, margins, partial }, points, point) {
  const margin = margins[point];
  return formatNumber(means[point]) + (margin === null ? "" : `\u00a0±\u00a0${formatNumber(Number(margin.toPrecision(2)))}`) +
    (point in partial ? ` (${partial[point]} of ${points[point].runs} runs)` : "");
}

/**
 * @param {Metric} metric
 * @param {Tuning | null} tuning
 * @returns {Goal} the tuning's direction, or else a guess that the reader can change
 */
function goalFor(metric, tuning) {
  const objective = tuning?.objectives.find(({ path }) => path === metric.path);
  const field = metric.path.replace(/^(flows|nodes|events)\.[^.]*\./, "");
  return { metric, maximize: objective?.maximize ?? /^(?!lost\.).*(goodput|deliver|mos$|joined|battery)/.test(field) };
}

/**
 * @param {Goal} goal
 * @param {number} point
 * @returns {number} higher is better
 */
const merit = ({ metric, maximize }, point) => (maximize ? 1 : -1) * (metric.means[point] ?? NaN);

class SweepView {
  /** @param {SweepData} data */
  constructor(data) {
    this.data = data;
    this.searched = [...data.points.keys()].filter((point) => data.points[point].searched);
    const { metrics, tuning } = data;
    const objectives = (tuning?.objectives ?? []).map(({ path }) => metrics.find((metric) => metric.path === path));
    const first = objectives[0] ?? metrics.find((metric) => metric.path.endsWith("goodput_kbps")) ?? metrics[0];
    const others = metrics.filter((metric) => metric !== first);
    const flow = first.path.split(".", 2).join(".");
    const tails = others.filter((metric) => metric.path.endsWith("p95"));
    const second = objectives[1] ?? others.find((metric) => metric.tuned) ??
      tails.find((metric) => !metric.path.startsWith(`${flow}.`)) ?? tails[0] ?? others[0] ?? first;
    this.goals = [goalFor(first, tuning), goalFor(second, tuning)];
    this.across = 0;
    this.down = data.parameters.length > 1 ? 1 : -1;
    /** The value shown of each parameter that is on neither axis. */
    this.held = [...data.points[tuning?.best ?? this.ranked()[0] ?? 0].choices];
    this.root = element("div.stack");
  }

  /** The searched points that have a value, best first. A mean that leaves runs out flatters, so it comes last. */
  ranked() {
    const [goal] = this.goals;
    const { means, partial } = goal.metric;
    return this.searched.filter((point) => means[point] !== null)
      .sort((a, b) => Number(a in partial) - Number(b in partial) || merit(goal, b) - merit(goal, a));
  }

  /** @param {number} point */
  isInPlane(point) {
    return this.data.points[point].choices.every((choice, i) => i === this.across || i === this.down || choice === this.held[i]);
  }

  /** The searched points with a value, in the plane of the two axes. */
  slice() {
    return this.ranked().filter((point) => this.isInPlane(point));
  }

  /**
   * @param {number} point
   * @returns {string[]} a tooltip's lines
   */
  describe(point) {
    const { choices, runs, failed } = this.data.points[point];
    return [...this.data.parameters.map(({ path, values }, i) => `${path} = ${values[choices[i]] ?? "as written"}`),
      ...this.goals.map(({ metric }) => `${metric.path}: ${formatEstimate(metric, this.data.points, point)}`), counted(runs - failed, "run")];
  }

  tooltip() {
    return {
      displayColors: false,
      filter: (/** @type {any} */ item) => item.raw.point !== undefined,
      callbacks: { title: () => "", label: (/** @type {any} */ item) => this.describe(item.raw.point) },
    };
  }

  /**
   * @param {string} label
   * @param {string[]} options
   * @param {number} chosen
   * @param {(index: number) => void} apply
   */
  control(label, options, chosen, apply) {
    return chooser(label, options, chosen, (index) => {
      apply(index);
      this.render();
      drawNewCharts();
    });
  }

  /**
   * @param {string} label
   * @param {number} which goal
   */
  goalControls(label, which) {
    const { metrics, tuning } = this.data;
    const goal = this.goals[which];
    return [
      this.control(label, metrics.map(({ path }) => path), metrics.indexOf(goal.metric), (i) => { this.goals[which] = goalFor(metrics[i], tuning); }),
      this.control("Better is", ["lower", "higher"], Number(goal.maximize), (i) => { goal.maximize = i === 1; }),
    ];
  }

  axisControls() {
    const { parameters } = this.data;
    if (parameters.length < 2) return [];
    const paths = parameters.map(({ path }) => path);
    return [
      this.control("Across", paths, this.across, (i) => { [this.across, this.down] = [i, i === this.down ? this.across : this.down]; }),
      this.control("Up", paths, this.down, (i) => { [this.down, this.across] = [i, i === this.across ? this.down : this.across]; }),
      ...parameters.flatMap(({ path, values }, i) =>
        (i === this.across || i === this.down ? [] : [this.control(path, values, this.held[i], (value) => { this.held[i] = value; })])),
    ];
  }

  /** @param {Parameter} parameter */
  static stepAxis({ path, values }) {
    return { type: "category", labels: values, offset: true, title: { display: true, text: path }, grid: { display: false }, ticks: { maxRotation: 0, autoSkipPadding: 10 } };
  }

  heatMap() {
    const { parameters, points, tuning } = this.data;
    const { metric } = this.goals[0];
    const slice = this.slice();
    const [least, most] = extent(slice.map((point) => Number(metric.means[point])));
    const place = (/** @type {number} */ point) => ({ x: points[point].choices[this.across], y: points[point].choices[this.down], point });
    const marked = tuning ? tuning.best : slice[0];
    const inPlane = typeof marked === "number" && this.isInPlane(marked);
    const paintCells = (/** @type {any} */ { ctx: pen, scales: { x, y } }) => {
      const [width, height] = [x.width / parameters[this.across].values.length, y.height / parameters[this.down].values.length];
      const box = (/** @type {number} */ point) =>
        [x.getPixelForValue(place(point).x) - width / 2, y.getPixelForValue(place(point).y) - height / 2, width + 0.5, height + 0.5];
      for (const point of slice) {
        pen.fillStyle = rampColour(most > least ? (Number(metric.means[point]) - least) / (most - least) : 0.5);
        pen.fillRect(...box(point));
      }
      Object.assign(pen, { strokeStyle: "#e0241b", lineWidth: 2.5 });
      if (inPlane) pen.strokeRect(...box(marked));
    };
    const ramp = element("span.ramp");
    ramp.style.background = `linear-gradient(to right, ${RAMP.map((colour) => `rgb(${colour})`)})`;
    return card("half", "Heat map", `Mean ${metric.path}. The red box is ${tuning ? "the chosen setting" : "the best mean shown"}; ` +
      `blank cells ${tuning ? "were not searched or " : ""}have no value.`,
      chart(`Heat map of ${metric.path}`, {
        type: "scatter",
        data: { datasets: [{ data: slice.map(place), pointRadius: 0, pointHoverRadius: 0 }] },
        options: {
          parsing: false,
          scales: { x: SweepView.stepAxis(parameters[this.across]), y: { ...SweepView.stepAxis(parameters[this.down]), reverse: true } },
          plugins: { legend: { display: false }, tooltip: this.tooltip() },
        },
        plugins: [{ id: "cells", beforeDatasetsDraw: paintCells }],
      }, "tall"), element("div.legend", formatNumber(least), ramp, formatNumber(most)));
  }

  /**
   * @param {number[]} line of points
   * @param {string} label
   * @param {string} colour
   */
  curveWithBand(line, label, colour) {
    const { means, margins } = this.goals[0].metric;
    const { numbers } = this.data.parameters[this.across];
    const at = (/** @type {number} */ point) => {
      const choice = this.data.points[point].choices[this.across];
      return numbers ? numbers[choice] : choice;
    };
    const ordered = [...line].sort((a, b) => at(a) - at(b));
    const edge = (/** @type {number} */ side) =>
      ordered.map((point) => ({ x: at(point), y: margins[point] === null ? NaN : Number(means[point]) + side * Number(margins[point]) }));
    const band = { label: "", borderWidth: 0, pointRadius: 3, pointStyle: "line", pointBorderWidth: 1, borderColor: `${colour}80`, backgroundColor: `${colour}2e` };
    const hasGaps = line.length < this.data.parameters[this.across].values.length;
    return [{ label, borderColor: colour, backgroundColor: colour, borderWidth: hasGaps ? 1 : 2, borderDash: hasGaps ? [3, 3] : [],
      pointRadius: 2.5, data: ordered.map((point) => ({ x: at(point), y: means[point], point })) },
      { ...band, data: edge(-1) }, { ...band, data: edge(1), fill: "-1" }];
  }

  curves() {
    const { parameters, points } = this.data;
    const slice = this.slice();
    const rowOf = (/** @type {number} */ point) => points[point].choices[this.down] ?? 0;
    const rows = [...new Set(slice.map(rowOf))].sort((a, b) => a - b);
    const spread = Array.from({ length: MOST_CURVES - 1 }, (_, i) => rows[Math.round(i * (rows.length - 1) / (MOST_CURVES - 2))]);
    const shown = rows.filter((row) => rows.length <= MOST_CURVES || spread.includes(row) || row === rowOf(slice[0]));
    const datasets = shown.flatMap((row, i) =>
      this.curveWithBand(slice.filter((point) => rowOf(point) === row), parameters[this.down]?.values[row] ?? "mean", colourAt(i)));
    const across = parameters[this.across];
    const caption = "Means with 95 % confidence intervals" + (this.down < 0 ? "." :
      `, for ${shown.length < rows.length ? `${shown.length} of the` : "the"} values of ${parameters[this.down].path}.`);
    return card("half", "Curves", caption, chart(`${this.goals[0].metric.path} against ${across.path}`, {
      type: "line",
      data: { datasets },
      options: {
        parsing: false,
        scales: { x: across.numbers ? axis(parameterTitle(across)) : SweepView.stepAxis(across), y: axis(this.goals[0].metric.path) },
        plugins: { legend: { display: this.down >= 0, onClick: null, labels: { filter: (/** @type {any} */ item) => item.text !== "" } }, tooltip: this.tooltip() },
      },
    }, "tall"));
  }

  /**
   * @returns {{front: number[], confirmed: boolean}} the tuning's own front if its objectives are the goals;
   *   otherwise the points whose means no other point beats in both
   */
  paretoFront() {
    const { tuning } = this.data;
    const [first, second] = this.goals;
    if (tuning?.objectives.length === 2 &&
        tuning.objectives.every(({ path, maximize }, i) => path === this.goals[i].metric.path && maximize === this.goals[i].maximize))
      return { front: tuning.front, confirmed: true };
    const candidates = this.ranked()
      .filter((point) => second.metric.means[point] !== null && !this.goals.some(({ metric }) => point in metric.partial))
      .sort((a, b) => merit(first, b) - merit(first, a) || merit(second, b) - merit(second, a));
    const front = candidates.slice(0, 1);
    for (const point of candidates) if (merit(second, point) > merit(second, front[front.length - 1])) front.push(point);
    return { front, confirmed: false };
  }

  tradeOff() {
    const [first, second] = this.goals.map(({ metric }) => metric);
    const { front, confirmed } = this.paretoFront();
    const { tuning } = this.data;
    /** @type {(label: string, points: any[], colour: string, style: object) => object} */
    const layer = (label, points, colour, style) => ({
      label, borderColor: colour, backgroundColor: colour, ...style,
      data: points.filter((point) => point !== null && first.means[point] !== null && second.means[point] !== null)
        .map((point) => ({ x: second.means[point], y: first.means[point], point })),
    });
    const datasets = [
      layer("chosen", [tuning?.best ?? null], PALETTE[4], { pointRadius: 8, pointStyle: "rectRot" }),
      layer("defaults", [tuning?.defaults ?? null], PALETTE[1], { pointRadius: 8, pointStyle: "triangle" }),
      layer("Pareto front", front, PALETTE[0], { pointRadius: 4, showLine: true, borderWidth: 2 }),
      layer("every point", this.searched, "#9aa5b499", { pointRadius: 2.5, borderWidth: 0 }),
    ].filter((/** @type {any} */ set) => set.data.length > 0);
    const caption = confirmed ? "The tuning's front, within its constraints and measured again on fresh seeds."
      : `Points whose means no other point beats in both. It ignores noise${tuning?.constraints.length ? " and the constraints" : ""}.`;
    return card("half", "Pareto front", caption, element("div.controls", ...this.goalControls("Against", 1)),
      chart(`${first.path} against ${second.path}`, {
        type: "scatter",
        data: { datasets },
        options: { scales: { x: axis(second.path), y: axis(first.path) }, plugins: { tooltip: this.tooltip() } },
      }, "tall"));
  }

  bestPoints() {
    const { parameters, points, tuning } = this.data;
    const { front, confirmed } = this.paretoFront();
    const metrics = this.goals.map(({ metric }) => metric);
    const keys = parameters.map(({ path }) => path.split(".").at(-1) ?? path);
    const headings = [...keys.map((key, i) => (keys.indexOf(key) === keys.lastIndexOf(key) ? key : parameters[i].path)),
      ...metrics.map(({ path }) => `>${path.replace(/^flows\./, "").replace(".", " ")}`), ">Runs"];
    const rows = (confirmed ? front : this.ranked().slice(0, BEST_ROWS)).map((point) => [
      ...parameters.map(({ values }, i) => values[points[point].choices[i]]),
      ...metrics.map((metric) => formatEstimate(metric, points, point)), formatNumber(points[point].runs - points[point].failed)]);
    const caption = `The best of many noisy means looks better than it is${tuning?.constraints.length ? ", and these need not meet the constraints" : ""}.`;
    return card(this.down < 0 ? "" : "half", confirmed ? "Points of the front" : "Best means", confirmed ? "With 95 % confidence intervals." : caption, table(headings, rows));
  }

  partialNotice() {
    const { path, partial } = this.goals[0].metric;
    const count = this.searched.filter((point) => point in partial).length;
    return count > 0 && element("div.notice", `At ${counted(count, "point")} only some runs have a value of ${path}. ` +
      "Those means leave the other runs out, so they rank last and are kept off the front.");
  }

  render() {
    const charts = [this.down >= 0 && this.heatMap(), this.data.parameters.length > 0 && this.curves(), this.tradeOff(), this.bestPoints()];
    this.root.replaceChildren(element("section", element("div.controls", ...this.goalControls("Result", 0), ...this.axisControls())),
      element("div.grid", this.partialNotice(), ...charts));
  }
}

/**
 * @param {SweepData} data
 * @param {Tuning} tuning
 * @param {number} best
 */
function chosenSetting({ parameters, points, metrics }, tuning, best) {
  const tuned = metrics.filter((metric) => metric.tuned);
  /** @type {[string, string, string][]} */
  const settings = parameters.map(({ path, values, numbers, unit }, i) => {
    const choice = points[best].choices[i];
    return [path, numbers && unit ? `${numbers[choice]} ${unit}` : values[choice], "chosen"];
  });
  return tiles([...settings, ...tuned.map((metric) => /** @type {[string, string, string]} */ ([metric.path, formatEstimate(metric, points, best),
    tuning.defaults === null ? "on fresh seeds" : `on fresh seeds; defaults give ${formatEstimate(metric, points, tuning.defaults)}`]))]);
}

/** @param {SweepData} data */
function sweepHeader({ scenario, points, tuning }) {
  const [runs, failed, passed] = /** @type {const} */ (["runs", "failed", "passed"]).map((field) => sum(points.map((point) => point[field])));
  const size = `${counted(points.filter((point) => point.searched).length, "point")} · ${counted(runs, "run")}`;
  if (!tuning) {
    const unmet = runs - failed - passed;
    return pageHeader(scenario, `Sweep · ${size}`, unmet > 0 ? `${counted(unmet, "run")} missed an expectation` : "No run missed an expectation", "");
  }
  const aims = tuning.objectives.map(({ path, maximize }) => `${maximize ? "maximize" : "minimize"} ${path}`).join(" and ");
  const subtitle = `Tuning to ${aims}${tuning.constraints.length ? `, subject to ${tuning.constraints.join(", ")}` : ""} · ${size}`;
  return tuning.best === null ? pageHeader(scenario, subtitle, "✗ Nothing was feasible", "bad") : pageHeader(scenario, subtitle, "✓ Setting found", "good");
}

/**
 * @param {SweepData} data
 * @returns {Child[]}
 */
function sweepPage(data) {
  const failed = sum(data.points.map((point) => point.failed));
  const omitted = data.metricCount - data.metrics.length;
  const view = data.metrics.length > 0 && data.points.length > 0 ? new SweepView(data) : null;
  view?.render();
  return [
    sweepHeader(data),
    failed > 0 && element("div.notice", `${counted(failed, "run")} failed and gave no values; runs.csv says why.`),
    omitted > 0 && element("div.notice", `To keep this page small it leaves out ${counted(omitted, "result")}; summary.csv has them all.`),
    data.tuning !== null && data.tuning.best !== null && chosenSetting(data, data.tuning, data.tuning.best),
    view?.root ?? null,
  ];
}
