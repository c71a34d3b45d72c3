// The page in a plain browser: a file in, a workbook out.

/** @import { Cell, Watch } from "./types.js" */
import { Data, request, signIn } from "./api.js";
import { byId, chooseFiles } from "./dom.js";
import { storedForm } from "./draft.js";
import { saveFile } from "./files.js";
import { Keeper } from "./keeping.js";
import { Opener } from "./opening.js";
import { Session } from "./session.js";

const keeper = new Keeper();
const session = new Session((work) => {
  byId("kept").hidden = false;
  return keeper.keep(work);
});
const { shell } = session;
const opener = new Opener(session);

/** @param {(watch: Watch) => Promise<void>} task */
function open(task) {
  return shell.work("Reading the data", task);
}

/** @param {Watch} watch */
async function openExample(watch) {
  /** @type {Cell[][]} */
  const rows = await (await request("example", { method: "GET", signal: watch.signal })).json();
  const text = rows.map((row) => row.join("\t")).join("\n");
  await opener.openData(new Data(new Blob([text]), "Simulated diners"), watch);
}

/** @param {Watch} watch */
async function download(watch) {
  const { base64 } = await session.workbook({}, watch);
  saveFile(session, base64, ".xlsx");
}

/** Take up the tab's work where it was left, and let Back and Forward move between the steps. */
async function resume() {
  const step = history.state?.step;
  const { name, data, lastRun } = await keeper.restore();
  const form = storedForm();
  if (form && session.draft.isEmpty) {
    if (data) session.draft.restore({ source: data.asSource(), data, lastRun });
    else opener.wait(form, `Choose ${name ?? "the data"} again, and your setup will be applied.`);
  }
  if (step && step !== shell.step) shell.goIfAllowed(step);
  history.replaceState({ step: shell.step }, "");
  shell.onStep = (step) => history.state?.step === step || history.pushState({ step }, "");
  addEventListener("popstate", ({ state }) => {
    if (!shell.goIfAllowed(state?.step)) history.replaceState({ step: shell.step }, "");
  });
}

chooseFiles("choose", "file", (files) => open((watch) => opener.openFiles(files, watch)));
chooseFiles("choose-setup", "setup-file", ([file]) =>
  open((watch) => opener.openSetup(file, watch)),
);

addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  document.body.classList.remove("dragging");
  const files = [...(event.dataTransfer?.files ?? [])];
  if (!files.length) return;
  event.preventDefault();
  open((watch) => opener.openFiles(files, watch));
});

byId("paste").addEventListener("submit", (event) => {
  event.preventDefault();
  const data = new Data(new Blob([byId("pasted", HTMLTextAreaElement).value]), "Pasted cells");
  open((watch) => opener.openData(data, watch));
});
byId("open-example").addEventListener("click", () => open(openExample));
byId("use-earlier").addEventListener("click", () => {
  const { earlier } = session.draft.work;
  if (earlier) open((watch) => opener.apply(earlier, "the previous setup", watch));
});
byId("forget").addEventListener("click", async () => {
  if (!confirm("Forget this tab's data, setup and results? This cannot be undone.")) return;
  await keeper.forget();
  location.reload();
});
byId("run").addEventListener("click", () => shell.work("Starting", (watch) => session.run(watch)));
byId("deliver").addEventListener("click", () => shell.work("Writing the workbook", download));

// A new link to an open tab changes only the part after #, which loads nothing.
const greet = () => signIn().then(() => shell.showProblem(""), shell.showProblem);
addEventListener("hashchange", greet);
greet().then(resume);
