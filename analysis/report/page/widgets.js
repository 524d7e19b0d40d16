// What every page is built from. Text reaches the document only as text nodes, never as markup.

/** @typedef {Node | string | null | false} Child */
/** @typedef {{x: number, y: number | null}} Sample */

const PALETTE = ["#2563c9", "#e07b00", "#159470", "#a04fc0", "#c0352b", "#1a9fc4", "#8a6d1b", "#5f6b7c"];
const LONGEST_LEGEND = 12;

/** @param {number} index */
const colourAt = (index) => PALETTE[index % PALETTE.length];

/** @param {number[]} values */
const sum = (values) => values.reduce((total, value) => total + value, 0);

/**
 * @param {number[]} values
 * @returns {[number, number]} the least and the greatest
 */
const extent = (values) =>
  [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)];

/**
 * @param {string} tag with any classes, as in "div.chart.tall"
 * @param {...Child} children
 * @returns {any}
 */
function element(tag, ...children) {
  const [name, ...classes] = tag.split(".");
  const made = document.createElement(name);
  if (classes.length > 0) made.className = classes.join(" ");
  made.append(...children.filter((child) => child !== null && child !== false));
  return made;
}

/**
 * Four significant digits, but every digit before the point, and enough to keep a ratio from rounding up to 1.
 * @param {number | null | undefined} value
 * @param {string} [unit]
 */
function formatNumber(value, unit) {
  if (typeof value !== "number" || !Number.isFinite(value)) return "–";
  const significant = value > 0.9999 && value < 1 ? 1 + Math.ceil(-Math.log10(1 - value)) : 4;
  const digits = Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: significant };
  return value.toLocaleString("en-US", digits) + (unit ? ` ${unit}` : "");
}

/**
 * Never rounds up to 100 %.
 * @param {number | null} ratio
 */
function formatPercent(ratio) {
  if (ratio !== null && ratio < 1 && ratio > 0.9999) return "> 99.99 %";
  return formatNumber(ratio === null ? null : 100 * ratio, "%");
}

/**
 * @param {number} count
 * @param {string} noun
 */
const counted = (count, noun) => `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;

/**
 * @param {string} title
 * @param {string} subtitle
 * @param {string} verdict
 * @param {"good" | "bad" | ""} mood
 */
function pageHeader(title, subtitle, verdict, mood) {
  document.title = `${title} – tasim report`;
  return element("header", element("div", element("h1", title), element("p", subtitle)),
    element(`div.verdict.${mood}`, verdict));
}

/** @param {[string, string, string][]} figures each a label, a value and a remark */
function tiles(figures) {
  return element("div.tiles", ...figures.map(([label, value, remark]) =>
    element("div.tile", element("span", label), element("strong", value), element("span", remark))));
}

/**
 * @param {"half" | ""} width
 * @param {string} title
 * @param {string} caption
 * @param {...Child} contents
 */
function card(width, title, caption, ...contents) {
  return element(`section.${width}`, element("h2", title), caption !== "" && element("p", caption), ...contents);
}

/**
 * @param {string[]} headings one that starts with ">" is of numbers
 * @param {Child[][]} rows
 */
function table(headings, rows) {
  /** @type {(tag: string, cells: Child[]) => HTMLElement} */
  const row = (tag, cells) =>
    element("tr", ...cells.map((cell, i) => element(headings[i].startsWith(">") ? `${tag}.number` : tag, cell)));
  return element("div.scroll", element("table",
    element("thead", row("th", headings.map((heading) => heading.replace(/^>/, "")))),
    element("tbody", ...rows.map((cells) => row("td", cells)))));
}

/**
 * @param {string} label
 * @param {string[]} options
 * @param {number} chosen
 * @param {(index: number) => void} onChange
 */
function chooser(label, options, chosen, onChange) {
  const select = element("select", ...options.map((option) => element("option", option)));
  select.selectedIndex = chosen;
  select.addEventListener("change", () => onChange(select.selectedIndex));
  return element("label", `${label} `, select);
}

/**
 * A Chart.js scale.
 * @param {string} title
 * @param {object} [more]
 */
function axis(title, more) {
  return { type: "linear", title: { display: title !== "", text: title, padding: 0 }, grid: { color: "#edf0f4" }, ...more };
}

/** @type {(() => void)[]} */
const awaitingLayout = [];

/** Draws what was added to the page since the last call, now that it has a size. */
function drawNewCharts() {
  for (const old of Object.values(Chart.instances)) if (!old.canvas.isConnected) old.destroy();
  for (const draw of awaitingLayout.splice(0)) draw();
}

/**
 * @param {string} description for those who cannot see it
 * @param {object} config as Chart.js takes it
 * @param {"tall" | ""} [height]
 */
function chart(description, config, height = "") {
  const canvas = element("canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", description);
  awaitingLayout.push(() => new Chart(canvas, config));
  return element(`div.chart.${height}`, canvas);
}

function setChartDefaults() {
  Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, color: "#5f6b7c", locale: "en-US" });
  Object.assign(Chart.defaults.font, { family: getComputedStyle(document.body).fontFamily, size: 11 });
  Object.assign(Chart.defaults.interaction, { mode: "nearest", intersect: false });
  Object.assign(Chart.defaults.plugins.legend.labels, { boxWidth: 10, boxHeight: 10 });
  Chart.defaults.plugins.legend.align = "end";
}
