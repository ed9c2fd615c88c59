// What flitloom writes into the page.

declare const d3: any;

interface Curve { title: string; xLabel: string; yLabel: string; x: number[]; y: number[] }

/** Stretches of time in microseconds, each with an index into `names` and one into `states`. */
interface Timeline {
  names: string[];
  states: string[];
  process: number[];
  state: number[];
  from: number[];
  to: number[];
}

interface Labels { x: number[]; y: number[]; text: string[] }

/** A network for heat maps. `links.port` is an index into `ports`. */
interface Drawn {
  links: { from: number[]; to: number[]; load: number[]; port: number[] };
  /** The page adds `groups`, which are those of a router's nodes. */
  routers: { x: number[]; y: number[]; name: string[]; occupancy: number[]; groups?: string[] };
  /** Where each node's packets enter. */
  nodes: { router: number[] };
  /** Of all outputs, those to nodes included. */
  busiest: { channel: string; load: number };
  cycles: number;
  measured_cycles: number;
  layout: { kind: string; columns: Labels; rows: Labels; planes: Labels };
  ports: string[];
  /** The equal subnetworks whose loads are added up. */
  copies: number;
  unit: string;
}

/** `cycles` bounds the periods, each of which has a text with a letter for each link. */
interface Frames { cycles: number[]; loads: string[] }

interface Period { from: number; to: number; percents: number[] }

/** `use` has the share of busy cycles for each of the `channels`. */
interface Limit {
  text: string;
  advice: string;
  place?: string;
  router?: string;
  channels?: string[];
  use?: number[];
  resources?: string[];
  resource_use?: number[];
}

/** By row, each of which begins where the last ends. One of several `tasks` is named after its longest. */
interface CriticalPath {
  name: string[];
  node: string[];
  operation: string[];
  tasks: number[];
  waiting_cycles: number[];
  computing_cycles: number[];
  transfer_cycles: number[];
}

/** Only a memory has the shares. */
interface Group {
  nodes: number[];
  read_bytes_per_cycle: number;
  written_bytes_per_cycle: number;
  data_share?: number;
  turn_share?: number;
  row_miss_share?: number;
  row_hit_rate?: number | null;
}

/** `trip` has the min, median, mean, 99th percentile and max, which are undefined without an answer. */
interface Agent { name: string; trip: number[]; deadline?: number; missed: number; rate: number; asked?: number }

/** `link` is -1 for what is not drawn, such as a node's link, and `percent` is NaN if unknown. */
interface Mark { name: string; isLimit: boolean; router: number; link: number; percent: number }

/** A square by its centre, or one of its `lanes` strips. */
interface Cell { x: number; y: number; name: string; lane?: number; lanes?: number }

interface Box { left: number; top: number; width: number; height: number }
interface Frame { step: number; place: (router: number) => number[] }
type Painter = (values: number[], colour: any) => void;

interface Details extends Partial<Drawn> {
  /** The queues of a deadlock. */
  blocked?: string[];
  critical_path?: CriticalPath;
  curves?: Record<string, Curve>;
  frames?: Frames;
  timeline?: Timeline;
  /** Row by row; -1 is outside the watershed. */
  depths?: { columns: number; mm: number[] };
}

interface Point {
  load: string;
  status: string;
  message: string;
  notes: string[];
  /** Whether the design's limit is told from this point. */
  limited: boolean;
  command: string;
  /** By JSON pointer within `results`; means over the seeds. */
  figures: Record<string, any>;
  intervals: Record<string, number>;
  details?: Details | null;
  explanation?: {
    limit?: Limit;
    what_if?: { text: string[] };
    latency?: Record<string, number>;
    agents?: Record<string, { advice: string }>;
    groups?: Record<string, Group>;
  } | null;
}

/** `fault` is empty unless the design can deadlock, or a point deadlocked or failed. */
interface Design {
  label: string;
  fault: string;
  saturation: number | null;
  /** Its row in the ranking. */
  cells: string[];
  points: Point[];
}

/** Those that have a goal define the front. */
interface FrontMeasure { name: string; label: string; goal: "min" | "max" | null }

/** `values` has one for each measure. `unsound` and `excluded` are empty, or say why it cannot be on the front. */
interface Candidate {
  label: string;
  values: (number | null)[];
  on_front: boolean;
  rank: number | null;
  unsound: string;
  excluded: string;
}

interface Front { measures: FrontMeasure[]; designs: Candidate[] }

interface Data {
  title: string;
  merit: string;
  meritName: string;
  moreIsBetter: boolean;
  curves: boolean;
  verdict: string;
  /** Of the ranking. */
  headings: string[];
  /** The best first. Of very many, these are only the front and the best others. */
  designs: Design[];
  front?: Front;
}

interface Dot { x: number; y: number; interval?: number; click?: () => void }

/** A figure under `results`, by its JSON pointer. */
interface Measure { pointer: string; name: string; unit: string }

/** Where figures go, what they say of their origin, and what a saved one has in its file's name. */
interface Subject { parent: string; about: string[]; name: string }

interface Chart {
  title: string;
  /** The labels of the axes. */
  across: string;
  up: string;
  /** What lies above it is cut off. */
  top?: number;
  /** The axis that measures it. */
  saturation?: "across" | "up";
  notes?: string[];
}

interface RowChart {
  title: string;
  /** The label of the axis, which ends at `most`. */
  across: string;
  most: number;
  /** Colours by their meaning. */
  legend?: Record<string, string>;
  note: string;
}

/** The labels stand before its bar, and the remark after it. */
interface Row { labels: string[]; remark: string; isBad?: boolean }

interface Style { colour: string; symbol: string; turn: number; dashes: string }

interface Series {
  label: string;
  /** In place of the label; several series may share it. */
  legend?: string;
  style: Style;
  dots: Dot[];
  bound?: number;
  saturation?: number;
  /** A line without symbols. */
  bare?: boolean;
}

interface PointRow { design: Design; point: Point }

/** The value of an empty cell is undefined. */
interface Column<Item> { name: string; unit: string; value: (item: Item) => any; isText?: boolean }

type CellTest = (value: any) => boolean;

interface Listing<Item> {
  /** Of an empty table, which another element with `-pager` after this id goes with. */
  id: string;
  noun: string;
  items: Item[];
  columns: Column<Item>[];
  pageRows: number;
  decorate: (line: any, item: Item) => void;
  onFilter?: (matching: Item[], description: string) => void;
}

/** `name` is the class of its marks and rows, and `size` scales the radius of its `path`. */
interface Standing {
  name: string;
  text: string;
  path: (radius: number) => string;
  size: number;
  colour: string;
  isFilled?: boolean;
}

/** It has a `design` if the page has its points, and a `style` if it is among the ten best. */
interface Entry extends Candidate {
  design?: Design;
  style?: Style;
  standing: Standing;
  /** The half-widths of the values' intervals, or 0 where none is drawn. */
  halves: number[];
  /** Its standing in words, with the reason. */
  verdict: string;
  /** For a legend. */
  remark: string;
}

/** What the reader chose; the data decide the rest. `index` is that of a measure. */
interface AxisChoice { index: number; wantsLog?: boolean; zoom?: number[] }

/** The `scale` takes its `ends` to its `pixels`. */
interface Axis { index: number; measure: FrontMeasure; isLog: boolean; scale: any; ends: number[]; pixels: number[] }

/** `spots` are of the designs that have both measures, and `stairs` of those that are the best in them. */
interface Projection { across: Axis; up: Axis; spots: Spot[]; stairs: Spot[] }

interface View extends Projection {
  measures: FrontMeasure[];
  entries: Entry[];
  /** Those that fit the `filter`. */
  matching: Set<Entry>;
  filter: string;
  /** Whether each has a style. */
  areFew: boolean;
}

/** `beyond` is the direction in which a design lies that is drawn at the edge. One that was moved aside has a `trueX`. */
interface Spot { entry: Entry; x: number; y: number; beyond?: number[]; trueX?: number }
