// A chart of the report as a file, or on the clipboard.

import { download, make } from "../dom.js";
import { asPng } from "./raster.js";
import { tools } from "./tools.js";

/** @param {Element} chart */
export function addChartTools(chart) {
  const title = chart.getAttribute("aria-label") ?? "Chart";
  const frame = make("div", { class: "chart-frame" });
  // The chart is replaced whenever the window's width changes.
  const shown = () => /** @type {SVGSVGElement} */ (frame.querySelector("svg"));

  /**
   * @param {Blob} file
   * @param {string} suffix
   */
  function save(file, suffix) {
    const name = title.replace(/[^\p{L}\p{N}]+/gu, " ").trim();
    download(file, `${name.slice(0, 80) || "Chart"}${suffix}`);
    return "Sent to your downloads.";
  }

  const row = tools(title, {
    Copy: async () => {
      await navigator.clipboard.write([new ClipboardItem({ "image/png": asPng(shown()) })]);
      return "Copied as a picture.";
    },
    PNG: async () => save(await asPng(shown()), ".png"),
    SVG: async () => save(asSvg(shown()), ".svg"),
  });
  chart.before(frame);
  frame.append(chart, row);
}

/** @param {SVGSVGElement} chart */
function asSvg(chart) {
  const whole = /** @type {SVGSVGElement} */ (chart.cloneNode(true));
  whole.setAttribute("height", String(chart.viewBox.baseVal.height));
  return new Blob([new XMLSerializer().serializeToString(whole)], { type: "image/svg+xml" });
}
