// A table of the report: copying it, and showing that there is more of it than fits.

import { make } from "../dom.js";
import { tools } from "./tools.js";

const NUMBER = /^[-+−]?[\d.,]+(?:e[-+−]?\d+)?%?$/i;
const FORMULA = /^[=+\-@]/;

/** @param {Element} region It scrolls, and holds the table. */
export function addTableTools(region) {
  const table = /** @type {HTMLTableElement} */ (region.querySelector("table"));
  const more = make("span", { class: "more-hint" });
  const row = tools(region.getAttribute("aria-label") ?? "", { Copy: () => copy(table) });
  const frame = make("div", { class: "table-frame" });
  row.append(more);
  region.before(frame);
  frame.append(region, row);

  const showEdges = () => {
    const right = region.scrollWidth - region.clientWidth - region.scrollLeft > 1;
    const below = region.scrollHeight - region.clientHeight - region.scrollTop > 1;
    frame.classList.toggle("more-right", right);
    frame.classList.toggle("more-left", region.scrollLeft > 1);
    const ways = [right && "columns →", below && "rows ↓"].filter(Boolean);
    more.textContent = ways.length ? `Scroll for more ${ways.join(" and ")}` : "";
  };
  region.addEventListener("scroll", showEdges);
  new ResizeObserver(showEdges).observe(region);
}

/** @param {HTMLTableElement} table */
async function copy(table) {
  const rows = [...table.rows].map((row) => [...row.cells]);
  const plain = rows.map((cells) => cells.map(asText).join("\t")).join("\r\n");
  const lines = rows.map((cells) => `<tr>${cells.map(asHtml).join("")}</tr>`);
  const html = `<meta charset="utf-8"><table>${lines.join("")}</table>`;
  const fill = (/** @type {ClipboardEvent} */ event) => {
    event.clipboardData?.setData("text/plain", plain);
    event.clipboardData?.setData("text/html", html);
    event.preventDefault();
  };
  // navigator.clipboard would parse the markup under our content policy, and lose its styles.
  addEventListener("copy", fill);
  const isCopied = document.execCommand("copy");
  removeEventListener("copy", fill);
  if (!isCopied) throw new Error("The browser refused to copy.");
  return `Copied ${table.tBodies[0].rows.length.toLocaleString("en")} rows.`;
}

/**
 * A heading over several columns takes as many places, so that the next is over its own.
 * @param {HTMLTableCellElement} cell
 */
function asText(cell) {
  const text = wordsOf(cell);
  const harmless = !isNumber(cell) && FORMULA.test(text) ? `'${text}` : text;
  const quoted = harmless.startsWith('"') ? `"${harmless.replaceAll('"', '""')}"` : harmless;
  return quoted + "\t".repeat(cell.colSpan - 1);
}

/**
 * Excel would make a date or a formula of some names, unless their cells are marked as text.
 * @param {HTMLTableCellElement} cell
 */
function asHtml(cell) {
  const { textAlign, fontWeight } = getComputedStyle(cell);
  const style = `text-align:${textAlign};font-weight:${fontWeight}`;
  const format = isNumber(cell) ? "" : ";mso-number-format:'\\@'";
  const content = isNumber(cell) ? wordsOf(cell) : cell.innerHTML;
  return `<td colspan="${cell.colSpan}" style="${style}${format}">${content}</td>`;
}

/** @param {HTMLTableCellElement} cell */
function isNumber(cell) {
  return !cell.matches("th, .text") && NUMBER.test(cell.textContent);
}

/** @param {HTMLTableCellElement} cell */
function wordsOf(cell) {
  const text = cell.textContent.replace(/\s+/g, " ").trim();
  return isNumber(cell) ? text.replaceAll("−", "-") : text;
}
