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

interface Details {
  curves?: Record<string, Curve>;
  links?: { from: number[]; to: number[]; load: number[] };
  routers?: { x: number[]; y: number[]; occupancy: number[] };
  unit?: string;
  timeline?: Timeline;
  /** Row by row; -1 is outside the watershed. */
  depths?: { columns: number; mm: number[] };
}

interface Point {
  load: string;
  status: string;
  message: string;
  command: string;
  /** By JSON pointer within `results`; means over the seeds. */
  figures: Record<string, any>;
  intervals: Record<string, number>;
  details?: Details | null;
}

/** `fault` is empty unless the design can deadlock, or a point deadlocked or failed. */
interface Design { label: string; fault: string; saturation: number | null; points: Point[] }

interface Data {
  title: string;
  merit: string;
  meritName: string;
  curves: boolean;
  /** The best first. */
  designs: Design[];
}

interface Dot { x: number; y: number; interval?: number; click?: () => void }

interface Series {
  label: string;
  /** In place of the label; several series may share it. */
  legend?: string;
  colour: string;
  dots: Dot[];
  bound?: number;
  bare?: boolean;
}
