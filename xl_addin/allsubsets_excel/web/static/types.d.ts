// What the server sends and takes. app.py is the other side.

export interface Progress {
  stage: string;
  fraction: number;
  seconds_left: number | null;
}

export interface Watch {
  signal: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export type Cell = string | number | boolean | null;

/** The Setup sheet's cells as text. A column is: name, role, kind, group, label, codes, recoding. */
export interface Form {
  columns: string[][];
  interactions: string[][];
  options: Record<string, string>;
  /** A column and its values to keep; a score and its items; one template. */
  lists: { where: string[][]; scores: string[][]; stack: string[][] };
}

/** All that the user has done. A change makes a new one, so that the old can be brought back. */
export interface Work {
  source: Source;
  data: import("./api.js").Data;
  form: Form;
  /** The last that had no problem. */
  inspection: Inspection;
  /** Where the form came from. */
  notice: string;
  /** Whether the roles are the user's own, not merely detected. */
  chosen: boolean;
  /** Whether the data may now have other columns than the form. */
  moved: boolean;
  /** The form of the data that was open before. */
  earlier: Form | null;
  lastRun: Run | null;
}

export interface Run {
  id: number;
  data: import("./api.js").Data;
  form: Form;
  results: Results;
  /** That its charts were drawn for, or 0. */
  width: number;
}

export interface Field {
  title: string;
  help: string;
  /** "either" is a list, with a text box for what it does not offer. */
  control: "text" | "select" | "either" | "ticks";
  choices: string[];
  /** What to call some of the choices. */
  names?: Record<string, string>;
  /** What an empty value stands for. */
  blank: string;
}

export interface OptionField extends Field {
  name: string;
  /** Whether it says where or how the data is read, so that the columns may change with it. */
  locates: boolean;
  /** Its place among the main choices, if it is one. */
  main: number | null;
  applies: boolean;
}

export interface RoleField {
  role: string;
  title: string;
  help: string;
  /** Whether the model needs several columns in it. */
  several: boolean;
  /** Whether it says how the sample was drawn, and whether it is filled or needed. */
  of_sample: boolean;
  in_use: boolean;
  /** Whether such data can have it. */
  applies: boolean;
}

/** The edits of a form that settle a note. A cell is: column, position, value. */
export interface Fix {
  label: string;
  cells: [string, number, string][];
  options: Form["options"];
  lists: Partial<Form["lists"]>;
}

export interface Advice {
  text: string;
  warning: boolean;
  columns: string[];
  fixes: Fix[];
}

export interface Answers {
  name: string;
  question: string;
  /** What is counted. If `binned`, only the lowest and the highest. */
  values: string[];
  counts: number[];
  binned: boolean;
  /** Whether it would be a predictor by default. */
  usable: boolean;
}

export interface StoredSetup {
  form: Form | null;
  has_data: boolean;
}

export interface Inspection {
  form: Form;
  /** The form's cells from Role to Recoding. */
  column_fields: Field[];
  option_fields: OptionField[];
  /** The roles that only one column can hold, the outcome first. */
  single_roles: RoleField[];
  /** What the data holds, by column. */
  found: [string, string][];
  origin: string;
  matrix: boolean;
  advice: Advice[];
  answers: Answers[];
  /** The items of each question, under the start of their names. */
  families: [string, string[]][];
  /** Those that would stack the brands. */
  templates: string[];
  /** The columns that an earlier setup used and this data lacks. */
  lost: string[];
  /** Why the data cannot be read with this form. */
  problem: string | null;
  places: string[];
  /** What became of the workbook's Setup sheet, if it has one. */
  setup: "followed" | "applied" | "moved" | "unfit" | null;
}

export interface Results {
  report: string;
  analysis: string;
  /** Of the workbook, which has Setup too. */
  sheet_names: string[];
  sheets: Sheet[];
  /** Of its warnings. */
  fixes: Fix[];
}

export interface Sheet {
  name: string;
  html: string;
}

export interface WorkbookFile {
  base64: string;
  /** The charts that were left out of the file. */
  charts: Chart[];
}

export interface SheetPlan {
  ours: string[];
  setup: string | null;
  replaced: string[];
  /** The new sheets' names if the old ones go, and if they stay. */
  replacing: Record<string, string>;
  joining: Record<string, string>;
}

/** What a pane's form was made from. While it stays the same, Run on the ribbon runs the form. */
export interface Origin {
  sheet: string;
  place: string;
  /** The Setup sheet's cells, as JSON. */
  setup: string;
}

/** Where data comes from: a file, or a sheet of the open workbook. */
export interface Source {
  /** What the first look needs besides the data. */
  context: { setup?: Cell[][]; selection?: { areas: string[]; region: string } };
  from?: Origin;
  /** The data as it is now. `sheet` is the option of that name. */
  read(watch: Watch, sheet?: string): Promise<import("./api.js").Data>;
}

export interface ChartAxis {
  title: string;
  number_format: string;
  minimum: number;
  maximum: number;
  step: number;
}

export interface ChartSeries {
  name: string;
  draw: "bars" | "points" | "line" | "guide";
  values: string;
  x: string | null;
  plus: string | null;
  colour: string;
  marker: "circle" | "square" | "triangle" | "diamond" | "none";
  marker_size: number;
  weight: number;
  dashed: boolean;
  in_legend: boolean;
  labels: string[];
  sides: ("left" | "right" | "above" | "below")[];
}

export interface Chart {
  sheet: string;
  name: string;
  title: string;
  type: "bar" | "scatter";
  anchor: string;
  width: number;
  height: number;
  overlaid: boolean;
  gap: number;
  legend: boolean;
  categories: string | null;
  value_axis: ChartAxis;
  x_axis: ChartAxis | null;
  series: ChartSeries[];
}
