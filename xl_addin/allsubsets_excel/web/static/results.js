// The report, a tab for each sheet.

/** @import { Results } from "./types.js" */
import { button, byId } from "./dom.js";

/** @type {Record<string, number>} */
const MOVES = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

/** @param {Results} results */
export function showResults({ sheets }) {
  const panel = byId("sheet");
  const tabs = sheets.map((sheet, at) =>
    button(sheet.name, () => choose(at), {
      role: "tab",
      id: `tab-${at}`,
      "aria-controls": "sheet",
    }),
  );

  /** @param {number} chosen */
  function choose(chosen) {
    tabs.forEach((tab, at) => {
      tab.setAttribute("aria-selected", String(at === chosen));
      tab.tabIndex = at === chosen ? 0 : -1;
    });
    panel.setAttribute("aria-labelledby", tabs[chosen].id);
    // The only markup that the page takes from the server, which escapes all text in it.
    panel.innerHTML = sheets[chosen].html;
    for (const link of panel.querySelectorAll("a[data-sheet]")) {
      link.addEventListener("click", (event) => {
        event.preventDefault();
        const at = sheets.findIndex(({ name }) => name === link.getAttribute("data-sheet"));
        choose(at);
        tabs[at].focus();
      });
    }
  }

  tabs.forEach((tab, at) =>
    tab.addEventListener("keydown", (event) => {
      const next = { Home: 0, End: -1 }[event.key] ?? at + MOVES[event.key];
      if (Number.isNaN(next)) return;
      event.preventDefault();
      const chosen = (next + tabs.length) % tabs.length;
      choose(chosen);
      tabs[chosen].focus();
    }),
  );
  byId("tabs").replaceChildren(...tabs);
  choose(0);
}
