// The row of buttons that a table or a chart has, which says what came of each.

import { button, make } from "../dom.js";

/**
 * @param {string} subject What the buttons are for, as screen readers say it.
 * @param {Record<string, () => Promise<string>>} actions By label. Each says what it did.
 */
export function tools(subject, actions) {
  const status = make("span", { class: "hint", role: "status" });
  const buttons = Object.entries(actions).map(([label, act]) => {
    const press = async () => {
      status.textContent = await act().catch(() => "This browser did not allow it.");
    };
    return button(label, press, { "aria-label": `${label}: ${subject}` });
  });
  return make("div", { class: "tools" }, ...buttons, status);
}
