// Reading and changing the roles in a form. Each change returns a sentence that says what it did.

/** @import { Form } from "../types.js" */
import { listed } from "../dom.js";

export const [NAME, ROLE, GROUP, CODES, RECODING] = [0, 1, 3, 5, 6];
const SHARED = ["segment", "stratum"]; // Samples are often drawn within the groups compared.

/** @param {string[]} cells */
function rolesOf(cells) {
  return cells[ROLE].split(", ");
}

/**
 * @param {Form} form
 * @param {...string} roles
 */
export function withRole({ columns }, ...roles) {
  const holders = columns.filter((cells) => rolesOf(cells).some((role) => roles.includes(role)));
  return holders.map((cells) => cells[NAME]);
}

/**
 * @param {Form} form
 * @param {string[]} names
 * @param {number} at
 * @param {string} value
 */
export function setCells({ columns }, names, at, value) {
  for (const cells of columns) if (names.includes(cells[NAME])) cells[at] = value;
}

/**
 * Give a role to these columns and no others. Those that lose it are ignored: an outcome that was
 * guessed wrongly is seldom a driver of the right one.
 * @param {Form} form
 * @param {string[]} names
 * @param {string} role
 */
export function giveOnly(form, names, role) {
  const losers = withRole(form, role).filter((name) => !names.includes(name));
  for (const cells of form.columns) {
    const others = rolesOf(cells).filter((other) => other !== role);
    if (losers.includes(cells[NAME])) cells[ROLE] = others.join(", ") || "ignored";
    if (!names.includes(cells[NAME])) continue;
    const shares = SHARED.includes(role) && others.some((other) => SHARED.includes(other));
    cells[ROLE] = shares ? SHARED.join(", ") : role;
  }
  if (role === "segment" && losers.length) form.options.focus = "";
  // The rows' order is the outcomes' order.
  const rows = names.flatMap((name) => form.columns.filter((cells) => cells[NAME] === name));
  form.columns = form.columns.map(
    (cells) => (names.includes(cells[NAME]) && rows.shift()) || cells,
  );
  const ignored = withRole(form, "ignored").filter((name) => losers.includes(name));
  return [roleSentence(names, role), roleSentence(ignored, "ignored")].join(" ").trim();
}

/**
 * @param {Form} form
 * @param {string[]} names
 * @param {string} role
 * @param {string[]} exclusive The roles that are taken from the columns that had them.
 */
export function giveRole(form, names, role, exclusive) {
  const outcomes = withRole(form, "outcome");
  if (role === "outcome" && outcomes.length > 1 && names.length === 1) {
    return giveOnly(form, [...new Set([...outcomes, ...names])], role);
  }
  if (exclusive.includes(role)) return giveOnly(form, names, role);
  setCells(form, names, ROLE, role);
  if (!withRole(form, "segment").length) form.options.focus = "";
  return roleSentence(names, role);
}

/**
 * @param {string[]} names
 * @param {string} role
 */
function roleSentence(names, role) {
  if (!names.length) return "";
  const one = names.length === 1;
  if (role === "ignored") return `${listed(names)} ${one ? "is" : "are"} now ignored.`;
  return `${listed(names)} now ${one ? "has" : "have"} the role ${role}.`;
}
