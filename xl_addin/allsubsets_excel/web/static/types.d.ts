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
}

export interface Field {
  title: string;
  help: string;
  control: "text" | "select" | "ticks";
  choices: string[];
  /** What an empty value stands for. */
  blank: string;
}

export interface OptionField extends Field {
  name: string;
  /** Whether it says where or how the data is read, so that the columns may change with it. */
  locates: boolean;
}

export interface Inspection {
  form: Form;
  /** The form's cells from Role to Recoding. */
  column_fields: Field[];
  option_fields: OptionField[];
  /** The roles that only one column can hold, the outcome first. */
  single_roles: { role: string; title: string; help: string }[];
  /** What the data holds, by column. */
  found: [string, string][];
  origin: string;
  matrix: boolean;
  warnings: string[];
  notes: string[];
  /** Why the data cannot be read with this form. */
  problem: string | null;
  /** What became of the workbook's Setup sheet, if it has one. */
  setup: "followed" | "moved" | "unfit" | null;
}

export interface Results {
  report: string;
  analysis: string;
  /** Of the workbook, which has Setup too. */
  sheet_names: string[];
  sheets: { name: string; html: string }[];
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

/** Where data comes from: a file, or a sheet of the open workbook. */
export interface Source {
  /** What the first look needs besides the data. */
  context: { setup?: Cell[][]; selection?: { areas: string[]; region: string } };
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
