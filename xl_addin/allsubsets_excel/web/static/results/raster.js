// Painting a chart's shapes on a canvas. The usual way, through an image with a blob's address,
// would need a looser content policy.

const SCALE = 3; // Sharp on a slide and in print.
const MOST_PIXELS = 16_000; // Along one side, in every browser.
/** @type {Record<string, CanvasTextAlign>} */
const ALIGNMENTS = { start: "left", middle: "center", end: "right" };

/**
 * @param {SVGSVGElement} chart
 * @returns {Promise<Blob>}
 */
export function asPng(chart) {
  const { width, height } = chart.viewBox.baseVal;
  const scale = Math.min(SCALE, MOST_PIXELS / height);
  const canvas = new OffscreenCanvas(width * scale, Math.round(height * scale));
  const context = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const toChart = chart.getScreenCTM()?.inverse();
  for (const shape of chart.querySelectorAll("*")) {
    if (!(shape instanceof SVGGraphicsElement)) continue;
    const own = toChart?.multiply(shape.getScreenCTM() ?? toChart);
    context.setTransform(scale, 0, 0, scale, 0, 0);
    if (own) context.transform(own.a, own.b, own.c, own.d, own.e, own.f);
    paint(context, shape);
  }
  return canvas.convertToBlob();
}

/**
 * @param {OffscreenCanvasRenderingContext2D} context
 * @param {SVGGraphicsElement} shape
 */
function paint(context, shape) {
  const style = getComputedStyle(shape);
  const number = (/** @type {string} */ name) => Number(shape.getAttribute(name));
  context.fillStyle = style.fill === "none" ? "transparent" : style.fill;
  context.strokeStyle = style.stroke === "none" ? "transparent" : style.stroke;
  context.globalAlpha = Number(style.opacity) * Number(style.fillOpacity);
  context.lineWidth = parseFloat(style.strokeWidth);
  context.setLineDash((style.strokeDasharray.match(/[\d.]+/g) ?? []).map(Number));
  if (shape instanceof SVGTextElement) {
    context.font = `${style.fontStyle} ${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
    context.textAlign = ALIGNMENTS[style.textAnchor];
    return context.fillText(shape.textContent, number("x"), number("y"));
  }
  const path = new Path2D(outline(shape));
  if (shape instanceof SVGRectElement) {
    path.rect(number("x"), number("y"), number("width"), number("height"));
  }
  if (shape instanceof SVGCircleElement) {
    path.arc(number("cx"), number("cy"), number("r"), 0, 2 * Math.PI);
  }
  context.fill(path);
  context.stroke(path);
}

/** @param {SVGGraphicsElement} shape */
function outline(shape) {
  const points = shape.getAttribute("points");
  if (!points) return shape.getAttribute("d") ?? "";
  return `M${points}${shape instanceof SVGPolygonElement ? "Z" : ""}`;
}
