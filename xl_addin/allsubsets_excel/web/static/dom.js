/**
 * Make an element. Strings among the children become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | boolean | undefined>} attributes false or undefined omits one.
 * @param {...(Node | string)} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "string") element.setAttribute(name, value);
    else if (value) element.setAttribute(name, "");
  }
  element.append(...children);
  return element;
}

/**
 * An element of page.html.
 * @template {HTMLElement} [Type=HTMLElement]
 * @param {string} id
 * @param {new () => Type} [type]
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof (type ?? HTMLElement))) throw new Error(`The page has no #${id}.`);
  return /** @type {Type} */ (element);
}

/**
 * @param {string} label
 * @param {(event: MouseEvent) => void} action
 * @param {Record<string, string>} attributes
 */
export function button(label, action, attributes = {}) {
  const element = make("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", action);
  return element;
}

/**
 * @param {string} what As a screen reader says it.
 * @param {() => void} remove
 */
export function removeButton(what, remove) {
  return button("Remove", remove, { class: "link", "aria-label": `Remove ${what}` });
}

/**
 * Let a button open a hidden file input.
 * @param {string} buttonId
 * @param {string} inputId
 * @param {(files: File[]) => void} onChosen
 */
export function chooseFiles(buttonId, inputId, onChosen) {
  const input = byId(inputId, HTMLInputElement);
  byId(buttonId).addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    if (input.files?.length) onChosen([...input.files]);
    input.value = "";
  });
}

/** @type {WeakMap<Element, string>} */
const filledFor = new WeakMap();

/**
 * Make an element's children again, but only if what they show has changed.
 * @param {Element} element
 * @param {unknown} content
 * @param {() => (Node | string)[]} children
 */
export function refill(element, content, children) {
  const key = JSON.stringify(content);
  if (filledFor.get(element) === key) return;
  filledFor.set(element, key);
  element.replaceChildren(...children());
}

/**
 * Tell a screen reader something that sighted users can see happen.
 * @param {string} message
 */
export function announce(message) {
  byId("announcer").textContent = message;
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/**
 * Names as they read in a sentence, cut short after `most`.
 * @param {string[]} names
 */
export function listed(names, last = "and", most = 3) {
  const rest = names.length - most;
  const words = rest > 1 ? [...names.slice(0, most), `${rest} more`] : names;
  return [words.slice(0, -1).join(", "), ...words.slice(-1)].filter(Boolean).join(` ${last} `);
}

/**
 * Unfold a section at the moment when it comes to apply. The user may fold it again.
 * @param {string} id
 * @param {boolean} applies
 */
export function unfoldWhen(id, applies) {
  const section = byId(id, HTMLDetailsElement);
  if (applies && section.dataset.applies !== "true") section.open = true;
  section.dataset.applies = String(applies);
}

/**
 * @param {Blob} file
 * @param {string} name
 */
export function download(file, name) {
  const link = make("a", { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
