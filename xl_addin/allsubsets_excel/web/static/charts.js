// Native charts for Excel on the web, which cannot take them from a file.

/** @import { Chart, ChartAxis, ChartSeries } from "./types.js" */

const GRID = "#E4E8EC";
const MARKERS = /** @type {const} */ ({
  circle: "Circle",
  square: "Square",
  triangle: "Triangle",
  diamond: "Diamond",
  none: "None",
});
const SIDES = /** @type {const} */ ({
  left: "Left",
  right: "Right",
  above: "Top",
  below: "Bottom",
});

/**
 * @param {Excel.RequestContext} context
 * @param {Chart} plan
 */
export async function addChart(context, plan) {
  const sheet = context.workbook.worksheets.getItem(plan.sheet);
  const type = plan.type === "bar" ? "BarClustered" : "XYScatter";
  const chart = sheet.charts.add(type, sheet.getRange(plan.series[0].values), "Columns");
  const guessed = chart.series.load("items/name");
  await context.sync();
  for (const series of [...guessed.items].reverse()) series.delete();
  const added = plan.series.map((series) => addSeries(chart, sheet, series, plan));
  chart.setPosition(plan.anchor);
  chart.set({ width: plan.width, height: plan.height, plotVisibleOnly: false });
  chart.title.set({ text: plan.title, format: { font: { size: 12, bold: true } } });
  chart.legend.set(plan.legend ? { visible: true, position: "Bottom" } : { visible: false });
  setAxis(chart.axes.valueAxis, plan.value_axis);
  if (plan.x_axis) setAxis(chart.axes.categoryAxis, plan.x_axis);
  else {
    chart.axes.categoryAxis.set({ reversePlotOrder: true, tickLabelPosition: "Low" });
    chart.axes.valueAxis.tickLabelPosition = "High"; // Reversing moved it to the top.
  }
  await context.sync();
  plan.series.forEach((series, at) => {
    addLabels(added[at], series);
    if (plan.legend && !series.in_legend) chart.legend.legendEntries.getItemAt(at).visible = false;
  });
  await context.sync();
}

/**
 * @param {Excel.Chart} chart
 * @param {Excel.Worksheet} sheet
 * @param {ChartSeries} plan
 * @param {Chart} whole
 */
function addSeries(chart, sheet, plan, whole) {
  const series = chart.series.add(plan.name);
  series.setValues(sheet.getRange(plan.values));
  const x = plan.x ?? whole.categories;
  if (x) series.setXAxisValues(sheet.getRange(x));
  if (plan.draw === "bars") {
    const overlap = whole.overlaid ? 100 : 0;
    series.set({ gapWidth: whole.gap, overlap, invertIfNegative: false });
    series.format.fill.setSolidColor(plan.colour);
    return series;
  }
  if (plan.draw !== "points") {
    series.chartType = "XYScatterLines";
    const lineStyle = plan.dashed ? "Dash" : "Continuous";
    series.format.line.set({ color: plan.colour, weight: plan.weight, lineStyle });
  }
  series.set({
    markerStyle: MARKERS[plan.marker],
    markerSize: plan.marker_size,
    markerForegroundColor: plan.colour,
    markerBackgroundColor: plan.colour,
  });
  return series;
}

/**
 * @param {Excel.ChartSeries} series
 * @param {ChartSeries} plan
 */
function addLabels(series, plan) {
  plan.labels.forEach((text, at) => {
    if (!text) return;
    const point = series.points.getItemAt(at);
    point.hasDataLabel = true;
    point.dataLabel.text = text;
    if (plan.sides[at]) point.dataLabel.position = SIDES[plan.sides[at]];
  });
}

/**
 * @param {Excel.ChartAxis} axis
 * @param {ChartAxis} plan
 */
function setAxis(axis, { title, minimum, maximum, step, number_format }) {
  axis.set({ minimum, maximum, majorUnit: step, numberFormat: number_format });
  axis.title.text = title;
  axis.majorGridlines.format.line.color = GRID;
}
