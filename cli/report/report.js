// Builds the page, and shows the point that the reader chooses.
/* global data, rows, STYLES, HAS_TRANSFERS, originOf, isMeasured, overview, entriesOf, frontSection, rankingTable, pointsTable, limitedPoint */
/* global linePlot, splitPlot, heatMaps, timelinePlot, depthMap, pathFigure, resourceFigure, agentFigures, groupTable */
/* exported choose, chosenRow */
"use strict";

const ENTRIES = data.front ? entriesOf(data.front) : [];
/** A search has goals, but no ranking. */
const IS_RANKED = ENTRIES.length === 0 || ENTRIES.some(({ rank }) => rank);
const HAS_ALL = ENTRIES.length <= data.designs.length;
const PART = `${data.designs.length} of the ${ENTRIES.length} designs`;
const FIRST = !IS_RANKED && ENTRIES[0].design || data.designs[0];

/** @type {PointRow} */
let chosen = { design: FIRST, point: limitedPoint(FIRST) };

/**
 * Whether a row of any table is that of the chosen point or design.
 * @param {Partial<PointRow>} row
 */
function chosenRow({ design, point }) {
  return point ? point === chosen.point : design === chosen.design;
}

/** What the curves and the front say about their origin. */
function comparingSubjects() {
  const { keys, cycles, seeds } = originOf(rows.map(({ point }) => point));
  const runs = cycles ? [`Each run took ${cycles}.${seeds ? " Dots are means over the seeds." : ""}`] : [];
  // The front may have designs whose points are not here, and which differ in further keys and in their cycles.
  const varied = new Set(HAS_ALL ? [] : ENTRIES.flatMap(({ label }) => label.split(" ")));
  return [
    { parent: "#overview", name: "", about: [keys, ...runs, ...HAS_ALL ? [] : [`These are from ${PART}.`]] },
    { parent: "#scatter", name: "", about: [keys.split(" ").filter((word) => !varied.has(word)).join(" "), ...HAS_ALL ? runs : []] },
  ];
}

const [OVERVIEW, SCATTER] = comparingSubjects();

/**
 * @param {Design} design
 * @param {Point} point
 */
function showPoint(design, point) {
  const name = `${design.label}${point.load ? " at load " + point.load : ""}`;
  const state = point.message.startsWith(point.status) ? [point.message] : [point.status, point.message];
  d3.select("#point").text([name, ...state].filter(Boolean).join(": "));
  d3.select("#command").text(point.command);
  d3.selectAll("tbody tr").classed("chosen", chosenRow);
  d3.selectAll("#workload, #details").selectAll("*").remove();
  const details = point.details || {};
  const { limit, latency, what_if: tried, groups = {} } = point.explanation || {};
  const { keys, cycles, seeds } = originOf([point]);
  const first = point.figures["/status"] || point.status;
  d3.select("#limit").text(limit && rows.length > 1 ? `Limit: ${limit.text}. Advice: ${limit.advice}.` : "");
  d3.select("#notes").selectAll("li").data([
    ...point.notes.map((note) => `Note: ${note}.`),
    ...(tried ? tried.text : []).map((line) => `With ${line}.`),
    ...details.blocked ? [`Each of these waits for the next: ${details.blocked.join(", ")}.`] : [],
    ...seeds || first !== point.status ? ["The tables have the means over the seeds, and their worst status. " +
      `What is shown here is the run with the first seed, whose status is ${first}.`] : [],
    ...point.details === undefined && isMeasured(point)
      ? ["This page had no room for the figures of this point. Add --report FILE to its command."] : [],
  ]).join("li").text((/** @type {string} */ line) => line);
  // With several seeds, `figures` are means, whereas the details are those of one run.
  const length = seeds ? details.cycles && `${details.cycles} cycles, of which ${details.measured_cycles} were measured`
    : cycles;
  const subject = {
    parent: "#details",
    about: [keys, `The run ${length ? `took ${length}. It ` : ""}ended with the status ${first}.`],
    name: rows.length > 1 ? name : "",
  };
  // A sweep can add seeds by itself, which its commands do not show.
  const areMeans = "/cycles" in point.intervals;
  const opening = { ...subject, parent: "#workload", about: [keys, ...areMeans ? ["This is the run with the first seed."] : []] };
  if (details.critical_path) pathFigure(opening, details.critical_path, point.figures);
  if ("/tasks/count" in point.figures && limit && limit.resources && limit.resource_use) {
    resourceFigure(opening, limit.resources, limit.resource_use);
  }
  agentFigures({ ...opening, about: areMeans ? [keys, "These are means over the seeds."] : subject.about }, point);
  groupTable(opening.parent, groups);
  heatMaps(subject, details, groups, limit);
  if (latency && latency.packets > 0) splitPlot(subject, latency);
  if (details.timeline) timelinePlot(subject, details.timeline);
  if (details.depths) depthMap(subject, details.depths.columns, details.depths.mm);
  for (const curve of Object.values(details.curves || {})) {
    const dots = curve.x.map((x, index) => ({ x, y: curve.y[index] }));
    const notes = HAS_TRANSFERS ? ["This is of the network's packets, and not of whole transfers."] : [];
    linePlot(subject, { title: curve.title, across: curve.xLabel, up: curve.yLabel, notes },
      [{ label: "", style: STYLES[0], dots, bare: true }]);
  }
}

/**
 * Shows a point, and takes the reader there.
 * @param {Design} design
 * @param {Point} point
 * @param {HTMLElement} [row] To which the reader can go back.
 */
function choose(design, point, row) {
  const areBothNamed = [chosen.design, design].every((one) => data.designs.indexOf(one) < STYLES.length);
  chosen = { design, point };
  if (data.curves && !areBothNamed) overview(OVERVIEW, design);
  showPoint(design, point);
  const back = () => row && row.focus();
  d3.select("#back").property("hidden", !row).on("click", back);
  d3.select("body").on("keydown", () => d3.event.key === "Escape" && back());
  const heading = d3.select("#point").node();
  heading.focus({ preventScroll: true });
  heading.scrollIntoView();
}

d3.select("h1").text(`Flitloom: ${data.title}`);
d3.select("#verdict").text(data.verdict);
if (rows.length > 1 && IS_RANKED) rankingTable(Math.max(ENTRIES.length, data.designs.length));
// The page of a single run opens with its workload.
if (rows.length === 1 && ENTRIES.length < 2) d3.select("#verdict").node().after(d3.select("#workload").node());
overview(OVERVIEW, chosen.design);
if (data.front && ENTRIES.length > 1) {
  frontSection(SCATTER, data.front.measures, ENTRIES);
  // Of many designs, the ranking and the curves show only a few.
  if (ENTRIES.length > STYLES.length) {
    d3.select("#verdict").node().after(d3.select("#front").node());
    d3.select("#best").property("hidden", !IS_RANKED);
  }
}
if (!HAS_ALL) d3.select("#all").text(`The points of ${PART}`);
pointsTable();
showPoint(chosen.design, chosen.point);
