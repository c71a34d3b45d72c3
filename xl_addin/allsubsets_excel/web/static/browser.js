// The page in a plain browser: a file in, a workbook out.

/** @import { Cell, Watch } from "./types.js" */
import { Data, Problem, request, signIn } from "./api.js";
import { byId } from "./dom.js";
import { saveFile } from "./files.js";
import { Session } from "./session.js";

const MOST_BYTES = Number(document.body.dataset.mostBytes);

const session = new Session();
const { shell } = session;

/** @param {(watch: Watch) => Promise<Data>} read */
function open(read) {
  return shell.work("Reading the data", async (watch) => {
    const data = await read(watch);
    await session.open({ context: {}, read: async () => data }, watch);
  });
}

/** @param {File} file */
function openFile(file) {
  return open(async () => {
    if (file.size > MOST_BYTES) {
      throw new Problem(
        `'${file.name}' is larger than the ${MOST_BYTES / 1e6} MB that this page takes. ` +
          "Run 'allsubsets analyze' on it instead.",
      );
    }
    // A copy, since a browser will not read a file again once it has been saved over.
    const content = await file.arrayBuffer().catch(() => {
      throw new Problem(`'${file.name}' cannot be read. Choose a file, not a folder.`);
    });
    return new Data(new Blob([content]), file.name);
  });
}

/** @param {string} text */
function openPasted(text) {
  return open(async () => new Data(new Blob([text]), "Pasted cells"));
}

/** @param {Watch} watch */
async function readExample({ signal }) {
  /** @type {Cell[][]} */
  const rows = await (await request("example", { method: "GET", signal })).json();
  const text = rows.map((row) => row.join("\t")).join("\n");
  return new Data(new Blob([text]), "Simulated diners");
}

/** @param {Watch} watch */
async function download(watch) {
  const { base64 } = await session.workbook({}, watch);
  saveFile(session, base64, ".xlsx");
}

const chooser = byId("file", HTMLInputElement);
byId("choose").addEventListener("click", () => chooser.click());
chooser.addEventListener("change", () => {
  if (chooser.files?.length) openFile(chooser.files[0]);
  chooser.value = "";
});

addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  document.body.classList.remove("dragging");
  const files = event.dataTransfer?.files ?? [];
  if (files.length) event.preventDefault();
  if (files.length === 1) openFile(files[0]);
  if (files.length > 1) shell.showProblem("Drop one file. For many, use 'allsubsets batch'.");
});

byId("paste").addEventListener("submit", (event) => {
  event.preventDefault();
  openPasted(byId("pasted", HTMLTextAreaElement).value);
});
byId("open-example").addEventListener("click", () => open(readExample));
byId("run").addEventListener("click", () => shell.work("Starting", (watch) => session.run(watch)));
byId("deliver").addEventListener("click", () => shell.work("Writing the workbook", download));

// A new link to an open tab changes only the part after #, which loads nothing.
const greet = () => signIn().then(() => shell.showProblem(""), shell.showProblem);
addEventListener("hashchange", greet);
greet();
