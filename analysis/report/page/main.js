// Builds the page from the data that tasim put in it.

/** @type {RunData | SweepData} */
const reportData = JSON.parse(document.getElementById("data")?.textContent ?? "");
setChartDefaults();
document.getElementById("report")?.append(
  element("div.grid", ...(reportData.kind === "run" ? runPage(reportData) : sweepPage(reportData))));
drawNewCharts();
