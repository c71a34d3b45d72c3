// The page as Excel's task pane, and the ribbon's commands: the selection in, sheets out.

/** @import { Origin, SheetPlan, Source, Watch, WorkbookFile } from "./types.js" */
import { Problem, job, request } from "./api.js";
import { byId, counted, make } from "./dom.js";
import { storedForm } from "./draft.js";
import { planSheets, readData, readFromCorner, readSelection } from "./reading.js";
import { recall, remember } from "./remembering.js";
import { Session } from "./session.js";
import { addCharts, addSheet, insertSheets } from "./writing.js";

const SETUP = "Setup";
const EXAMPLE = "Simulated diners";

const session = new Session(async () => rememberSource());
const { shell, draft } = session;

/**
 * @param {Source["context"]} context
 * @param {Origin} from
 * @returns {Source & { from: Origin }}
 */
function sheetSource(context, from) {
  return { context, from, read: (watch, named) => readData(named?.trim() || from.sheet, watch) };
}

/** @returns {boolean} */
function rememberSource() {
  const { context, from } = draft.work.source;
  return remember("source", { context, from, book: Office.context.document?.url });
}

/**
 * Office reloads a pane at will. The form comes back with the cells as they now are, unless this
 * is another workbook, or its Setup sheet has changed and so has the last word.
 */
async function resume() {
  const kept = recall("source");
  if (!kept || !storedForm() || kept.book !== Office.context.document?.url) return;
  const watch = { signal: new AbortController().signal };
  if (JSON.stringify((await readSetup(watch)).setup) !== kept.from.setup) return;
  const source = sheetSource(kept.context, kept.from);
  const data = await source.read(watch, storedForm()?.options.sheet);
  draft.restore({ source, data, lastRun: null });
  shell.go("setup");
}

/** @param {Watch} watch */
async function readSetup(watch) {
  const plan = await planSheets({}, watch);
  return { ours: plan.ours, setup: plan.setup ? await readFromCorner(plan.setup, watch) : [] };
}

/**
 * The selected data; or, from one of our own sheets, the data that the Setup sheet names.
 * @param {Watch} watch
 */
async function findData(watch) {
  let { sheet, selection } = await readSelection();
  const { ours, setup } = await readSetup(watch);
  if (ours.includes(sheet) || !selection) {
    sheet = await job("data-sheet", { rows: setup }, watch);
    selection = undefined;
    if (!sheet) throw new Problem("Click a cell of your data, then try again.");
  }
  // Clicking another cell of the same table is no change of mind.
  const oneCell = selection?.areas.length === 1 && !/:[^!]*$/.test(selection.areas[0]);
  const place = (oneCell ? selection?.region : selection?.areas.join()) ?? "";
  return sheetSource({ setup, selection }, { sheet, place, setup: JSON.stringify(setup) });
}

/** @param {Watch} watch */
async function setUp(watch) {
  await session.open(await findData(watch), watch);
}

/**
 * Without a Setup sheet to follow, the first press shows the form and the second runs it.
 * @param {Watch} watch
 */
async function runFromRibbon(watch) {
  const source = await findData(watch);
  const [from, opened] = [source.from, draft.isEmpty ? undefined : draft.work.source.from];
  const samePlace = from.sheet === opened?.sheet && [opened.place, ""].includes(from.place);
  if (!samePlace || from.setup !== opened.setup) {
    const { setup, problem } = await session.open(source, watch);
    if (setup !== "followed" || problem) return;
  }
  await run(watch);
}

/** @param {Watch} watch */
async function run(watch) {
  await session.run(watch);
  byId("add").textContent = "Add to the workbook";
  await addResults(watch);
}

/** @param {Watch} watch */
async function addResults(watch) {
  const charts = Office.context.platform !== Office.PlatformType.OfficeOnline;
  const added = await deliver(
    session.lastRun.results.sheet_names,
    (sheet_names) => session.workbook({ charts, sheet_names }, watch),
    watch,
  );
  if (!added) return;
  byId("add").textContent = "Add them again";
  const unfinished = await addCharts(added.file.charts);
  if (unfinished.length) {
    shell.showProblem(
      `The sheets were added, but not all their charts. Excel refused: ${unfinished.join(", ")}.`,
    );
  }
  const bare = added.file.charts.some((chart) => chart.series.some((series) => series.plus));
  byId("delivered").textContent =
    `Added ${counted(added.names.length, "sheet")} to the workbook.` +
    (bare ? " Excel on the web cannot be given error bars: see the tables for the intervals." : "");
}

/** @param {Watch} watch */
async function saveSetup(watch) {
  const { data, form } = await session.current(watch);
  const file = await data.job("setup-sheet", { form }, watch);
  const added = await deliver([SETUP], async () => file, watch);
  if (added) byId("plan").textContent = `Saved as the sheet ${added.names[0]}.`;
}

/**
 * @param {string[]} sheets
 * @param {(names: Record<string, string>) => Promise<WorkbookFile>} write
 * @param {Watch} watch
 */
async function deliver(sheets, write, watch) {
  const data_sheet = draft.form.options.sheet;
  const plan = await planSheets({ new: sheets, data_sheet }, watch);
  const answer = plan.replaced.length ? await ask(plan, sheets.length > 1) : "replace";
  if (!answer) return null;
  shell.showStage("Writing the sheets");
  const renamed = answer === "replace" ? plan.replacing : plan.joining;
  const file = await write(renamed);
  const names = sheets.map((name) => renamed[name]);
  shell.showStage("Adding the sheets", false);
  await insertSheets(file, names, answer === "replace" ? plan.replaced : []);
  const { from } = draft.work.source;
  if (from) from.setup = JSON.stringify((await readSetup(watch)).setup);
  rememberSource();
  return { file, names };
}

/**
 * @param {SheetPlan} plan
 * @param {boolean} mayKeep A second Setup sheet would never be followed.
 * @returns {Promise<string>} "replace", "keep", or "" to do nothing.
 */
function ask({ replaced }, mayKeep) {
  const dialog = byId("question", HTMLDialogElement);
  byId("question-text").textContent =
    `allsubsets made ${new Intl.ListFormat("en-GB").format(replaced)} earlier. Replacing loses ` +
    "any changes that you made there, and cannot be undone. Your own sheets stay, but formulas " +
    "that refer to the old ones will show #REF!.";
  byId("keep").hidden = !mayKeep;
  shell.showStage("Waiting for your answer", false);
  dialog.returnValue = "";
  dialog.showModal();
  byId(mayKeep ? "keep" : "refuse").focus();
  Office.addin.showAsTaskpane(); // It may have been closed during a long run.
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }),
  );
}

/** @param {Watch} watch */
async function addExample(watch) {
  const rows = await (await request("example", { method: "GET", signal: watch.signal })).json();
  const plan = await planSheets({ new: [EXAMPLE] }, watch);
  await addSheet(plan.joining[EXAMPLE], rows);
  await setUp(watch);
}

async function listFormulas() {
  /** @type {{ functions: { name: string, description: string, parameters: any[] }[] }} */
  const { functions } = await (await fetch("functions.json")).json();
  for (const { name, description, parameters } of functions) {
    const names = parameters.map((it) => (it.optional ? `[${it.name}]` : it.name)).join(", ");
    byId("formulas").append(make("dt", {}, `APS.${name}(${names})`), make("dd", {}, description));
  }
}

/** @type {Record<string, (watch: Watch) => Promise<void>>} */
const BUTTONS = {
  "use-selection": setUp,
  "add-example": addExample,
  "save-setup": saveSetup,
  run,
  deliver: addResults,
};
// By their names in the manifest. No id may equal one: office.js looks on `window` first.
const COMMANDS = { runCommand: runFromRibbon, setupCommand: setUp, exampleCommand: addExample };

/** @param {(watch: Watch) => Promise<void>} task */
function start(task) {
  return shell.work("Reading the workbook", async (watch) => {
    await ready;
    await task(watch);
  });
}

const hasOffice = typeof Office !== "undefined";
const ready = hasOffice && Office.onReady().then(() => resume().catch(shell.showProblem));
for (const [id, task] of Object.entries(BUTTONS)) {
  byId(id).addEventListener("click", () => start(task));
}
listFormulas();
if (!hasOffice) {
  shell.showProblem("Excel's own library did not load. Connect to the internet, then reload.");
} else {
  for (const [name, task] of Object.entries(COMMANDS)) {
    Office.actions.associate(name, async (/** @type {Office.AddinCommands.Event} */ event) => {
      await Office.addin.showAsTaskpane();
      event.completed(); // The work goes on in the pane, which can cancel it.
      start(task);
    });
  }
}
