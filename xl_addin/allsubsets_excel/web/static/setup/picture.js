// A small picture of a column's answers: a bar for each, under which stand the first and last.

/** @import { Answers } from "../types.js" */
import { make } from "../dom.js";

const MOST_BARS = 15;

/** @param {Answers} answers */
export function picture({ values, counts, binned }) {
  if (!counts.length) return [];
  const most = Math.max(...counts);
  const shown = counts.slice(0, MOST_BARS);
  const bars = shown.map((count) => {
    const bar = make("span");
    bar.style.height = count ? `max(1px, ${(100 * count) / most}%)` : "0";
    return bar;
  });
  const ends = [values[0], values[binned ? 1 : shown.length - 1]];
  const tally = shown.map((count, at) => `${values[at]}: ${count.toLocaleString("en")}`);
  const rest = counts.length > shown.length ? `, and ${counts.length - shown.length} more` : "";
  const words = binned ? `From ${ends[0]} to ${ends[1]}` : tally.join(", ") + rest;
  return [
    make(
      "div",
      { role: "img", "aria-label": words, title: words },
      make("div", { class: "bars" }, ...bars),
      make("div", { class: "ends" }, ...ends.map((end) => make("span", {}, end))),
    ),
  ];
}
