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

/** A network for heat maps. `links.port` is an index into `ports`; names may be left out. */
interface Drawn {
  links: { from: number[]; to: number[]; load: number[]; port: number[] };
  routers: { x: number[]; y: number[]; name: string[]; occupancy: number[] };
  layout: { kind: string; columns: Labels; rows: Labels; planes: Labels };
  ports: string[];
  /** The equal subnetworks whose loads are added up. */
  copies: number;
  unit: string;
}

/** `cycles` bounds the periods, each of which has a text with a letter for each link. */
interface Frames { cycles: number[]; loads: string[] }

interface Box { left: number; top: number; width: number; height: number }
interface Frame { step: number; place: (router: number) => number[] }
type Painter = (values: number[], colour: any) => void;

interface Details extends Partial<Drawn> {
  /** The queues of a deadlock. */
  blocked?: string[];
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
  explanation?: { limit?: { text: string; advice: string }; latency?: Record<string, number> } | null;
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

interface Data {
  title: string;
  merit: string;
  meritName: string;
  curves: boolean;
  verdict: string;
  /** Of the ranking. */
  headings: string[];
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
