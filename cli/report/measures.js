// The data that types.d.ts describes, and the measures that the ranking, curves and tables share.
/* exported data, rows, MERIT, THROUGHPUT, OFFERED, ENERGY, BUFFERS, IN_FLITS, HAS_TRANSFERS */
/* exported labelOf, isMeasured, missesDeadlines, intervalOf, rankedCell, saturationOf, loadMeasure, originOf */
"use strict";

/** @type {Data} */
const data = JSON.parse(d3.select("#data").text());
const rows = data.designs.flatMap((design) => design.points.map((point) => ({ design, point })));
const FLIT_RATE = "flits per node and cycle";

/**
 * The first that some point has, or else the last.
 * @param {Measure[]} measures
 */
function firstKnown(measures) {
  return measures.find(({ pointer }) => rows.some(({ point }) => pointer in point.figures)) ||
    measures[measures.length - 1];
}

/** @type {Measure} */
const MERIT = {
  pointer: data.merit,
  name: data.meritName.split(" (")[0],
  unit: (/\((.*)\)/.exec(data.meritName) || ["", ""])[1],
};

/** In the order of the ranking's own list. */
const THROUGHPUT = firstKnown([
  { pointer: "/gb_per_s", name: "throughput", unit: "GB/s" },
  { pointer: "/transfers/gb_per_s", name: "throughput", unit: "GB/s" },
  { pointer: "/transfers/bytes_per_cycle", name: "throughput", unit: "bytes a cycle" },
  { pointer: "/accepted_flit_rate", name: "accepted", unit: FLIT_RATE },
]);
const IN_FLITS = THROUGHPUT.unit === FLIT_RATE;
const HAS_TRANSFERS = rows.some(({ point }) => "/transfers/bytes_per_cycle" in point.figures);
const OFFERED = { pointer: "/offered_flit_rate", name: "offered", unit: FLIT_RATE };
const BUFFERS = { pointer: "/buffer_bits", name: "buffer bits", unit: "" };
const ENERGY = firstKnown([
  { pointer: "/energy_pj_per_byte", name: "energy", unit: "pJ a byte" },
  { pointer: "/energy/pj_per_byte", name: "energy", unit: "pJ a byte" },
  { pointer: "/energy/pj_per_flit", name: "energy", unit: "pJ a flit" },
]);

/** @param {{name: string, unit: string}} measure */
function labelOf({ name, unit }) {
  return unit ? `${name} (${unit})` : name;
}

/**
 * What a run had counted when it deadlocked or failed belongs on no curve.
 * @param {Point} point
 */
function isMeasured(point) {
  return ["ok", "saturated", "undecided"].includes(point.status);
}

/** @param {Point} point */
function missesDeadlines(point) {
  return point.figures["/missed_deadlines"] > 0;
}

/**
 * The half-width over the seeds, or else that of a mean within its run.
 * @param {Point} point
 * @param {string} pointer
 * @returns {number | undefined}
 */
function intervalOf({ figures, intervals }, pointer) {
  if (pointer in intervals) return intervals[pointer];
  const [, group] = /^(.*)\/mean(_ns)?$/.exec(pointer) || [];
  return figures[`${group}/ci95`] * figures[pointer] / figures[`${group}/mean`] || undefined;
}

/**
 * The curves take a design's figures from its row in the ranking, and so cannot contradict it.
 * @param {Design} design
 * @param {string} heading
 */
function rankedCell(design, heading) {
  return design.cells[data.headings.indexOf(heading)] || "";
}

/**
 * In the unit of THROUGHPUT.
 * @param {Design} design
 */
function saturationOf(design) {
  const text = rankedCell(design, "saturation");
  return { value: parseFloat(text.replace(">", "")), isReached: !text.startsWith(">") };
}

/** The key that the points' loads are values of. */
function loadMeasure() {
  const [, name = "load"] = / (\S*(?:_rate|load_percent))=/.exec(rows[0].point.command) || [];
  return { name, unit: /flit_rate/.test(name) ? FLIT_RATE : /percent/.test(name) ? "%"
    : `${HAS_TRANSFERS ? "requests" : "packets"} per node and cycle` };
}

/**
 * What a figure of these points says about itself: the file and keys that they share, and their cycles.
 * @param {Point[]} points
 */
function originOf(points) {
  const commands = points.map(({ command }) => command.replace(/^.*? (run|cost) | --report(=| +)('[^']*'|\S+)/g, "").split(" "));
  const isSeed = (/** @type {string} */ word) => /^(run\.)?seed=/.test(word);
  const seeds = commands[0].some(isSeed) &&
    points.some(({ figures, intervals }) => ("/cycles" in figures ? "/cycles" : MERIT.pointer) in intervals);
  // A point's command has its first seed, whereas a dot stands for all.
  const shared = commands[0].filter((word) =>
    commands.every((words) => words.includes(word)) && !(seeds && points.length > 1 && isSeed(word)));
  const counted = (/** @type {string} */ pointer) => {
    const own = points.filter((point) => points.length === 1 || isMeasured(point));
    const ends = d3.extent(own, (/** @type {Point} */ point) => point.figures[pointer]);
    return ends[0] === undefined ? "" : [...new Set(ends.map(Math.round))].join(" to ");
  };
  const [cycles, measured] = [counted("/cycles"), counted("/measured_cycles")];
  return {
    keys: shared.join(" "),
    seeds,
    cycles: cycles && `${cycles} cycles${measured ? `, of which ${measured} were measured` : ""}`,
  };
}
