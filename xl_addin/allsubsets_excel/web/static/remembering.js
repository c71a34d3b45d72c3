// The tab's session storage, which outlasts a reload and ends with the tab. A browser may refuse
// its use, above all to a framed task pane.

/**
 * @param {string} key
 * @param {unknown} value
 * @returns {boolean} Whether it was stored. If not, no older value is left either.
 */
export function remember(key, value) {
  try {
    sessionStorage.removeItem(key);
    sessionStorage.setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/**
 * @param {string} key
 * @returns {any} null if there is none.
 */
export function recall(key) {
  try {
    return JSON.parse(sessionStorage.getItem(key) ?? "null");
  } catch {
    return null;
  }
}
