// Builds the page from the data that types.d.ts describes.
/* global addFigure, linePlot, heatMaps, timelinePlot, depthMap */
"use strict";

/** @type {Data} */
const data = JSON.parse(d3.select("#data").text());
const OFFERED = "/offered_flit_rate";
const ACCEPTED = "/accepted_flit_rate";
const LATENCY = "/latency/mean";
const COLOURS = d3.schemeCategory10;
const RATE = " (flits per node and cycle)";

const rows = data.designs.flatMap((design) => design.points.map((point) => ({ design, point })));

/**
 * The ten best designs each have a colour and a name. The others share one entry of the legend.
 * @param {Design} design
 */
function styleOf(design) {
  const rank = data.designs.indexOf(design);
  const label = design.label + (design.fault ? ` (${design.fault})` : "");
  const others = data.designs.length - COLOURS.length;
  return rank < COLOURS.length ? { label, colour: COLOURS[rank] }
    : { label, colour: "#ccc", legend: `${others} more, ranked lower` };
}

/** @param {any} value */
function shown(value) {
  if (typeof value !== "number") return value === undefined ? "" : value;
  return Number.isInteger(value) || value >= 1e4 ? Math.round(value) : +value.toPrecision(4);
}

/** @param {Record<string, number>} latency */
function splitPlot(latency) {
  const parts = Object.entries({
    source: "waiting at the source",
    pipeline: "router pipelines",
    links: "links",
    serialisation: "serialisation",
    channel: "waiting for a channel",
    credit: "waiting for a credit",
    switch: "waiting for the switch",
  }).map(([key, name]) => ({ name, cycles: latency[key + "_cycles"] / latency.packets }));
  const svg = addFigure("#details", "Where the mean latency goes", 364);
  const width = d3.scaleLinear([0, d3.max(parts.map((part) => part.cycles))], [0, 300]);
  parts.forEach(({ name, cycles }, index) => {
    const level = 52 + 42 * index;
    svg.append("text").attr("x", 150).attr("y", level + 18).attr("text-anchor", "end").text(name);
    svg.append("rect").attr("x", 158).attr("y", level).attr("width", width(cycles))
      .attr("height", 28).attr("fill", COLOURS[name.startsWith("waiting") ? 1 : 0]);
    svg.append("text").attr("x", 164 + width(cycles)).attr("y", level + 18)
      .text(`${shown(cycles)} cycles`);
  });
}

/**
 * @param {Design} design
 * @param {Point} point
 */
function choose(design, point) {
  d3.select("#point").text(`${design.label}${point.load ? " at load " + point.load : ""}: ` +
    `${point.status} ${point.message}`);
  d3.select("#command").text(point.command);
  d3.selectAll("#points tbody tr")
    .classed("chosen", (/** @type {{point: Point}} */ row) => row.point === point);
  d3.select("#details").selectAll("*").remove();
  const details = point.details || {};
  const { limit, latency } = point.explanation || {};
  d3.select("#limit").text(limit && rows.length > 1 ? `Limit: ${limit.text}. Advice: ${limit.advice}.` : "");
  d3.select("#notes").selectAll("li").data([
    ...point.notes.map((note) => `Note: ${note}.`),
    ...(details.blocked ? [`Each of these waits for the next: ${details.blocked.join(", ")}.`] : []),
  ]).join("li").text((/** @type {string} */ line) => line);
  heatMaps(details, point.figures["/bottleneck/channel"], point.figures["/bottleneck/load"]);
  if (latency && latency.packets > 0) splitPlot(latency);
  if (details.timeline) timelinePlot(details.timeline);
  if (details.depths) depthMap(details.depths.columns, details.depths.mm);
  for (const curve of Object.values(details.curves || {})) {
    const dots = curve.x.map((x, index) => ({ x, y: curve.y[index] }));
    linePlot("#details", [curve.title, curve.xLabel, curve.yLabel],
      [{ label: "", colour: COLOURS[0], dots, bare: true }]);
  }
}

/**
 * @param {string} across
 * @param {string} up
 * @returns {Series[]}
 */
function curves(across, up) {
  return data.designs.map((design) => ({
    ...styleOf(design),
    bound: design.points[0].figures["/throughput_bound"],
    dots: design.points.filter((point) => across in point.figures && up in point.figures)
      .map((point) => ({
        x: point.figures[across],
        y: point.figures[up],
        interval: point.intervals[up] || (up === LATENCY ? point.figures["/latency/ci95"] : 0),
        click: () => choose(design, point),
      })),
  }));
}

/**
 * A dot for each sound design, and a line through those that no other beats on both counts.
 * @param {string[]} labels
 * @param {string} cost
 * @param {boolean} ofThroughput
 */
function pareto(labels, cost, ofThroughput) {
  const series = data.designs.map((design) => {
    const [point] = design.points;
    const y = ofThroughput ? design.saturation : point.figures[data.merit];
    const dot = { x: point.figures[cost], y, click: () => choose(design, point) };
    return { ...styleOf(design), dots: y && dot.x && !design.fault ? [dot] : [] };
  });
  const sign = ofThroughput ? 1 : -1;
  /** @type {Dot[]} */
  const front = [];
  const dots = series.flatMap((one) => one.dots).sort((a, b) => a.x - b.x || sign * (b.y - a.y));
  for (const dot of dots) {
    if (front.length === 0 || sign * dot.y > sign * front[front.length - 1].y) front.push(dot);
  }
  // Designs that all cost the same have no front.
  if (dots.length < 2 || dots[dots.length - 1].x < 1.02 * dots[0].x) return;
  linePlot("#overview", labels, [...series, { label: "", colour: "#999", dots: front, bare: true }]);
}

function overview() {
  if (data.curves) {
    const latencies = curves(OFFERED, LATENCY);
    const lightest = d3.max(latencies.flatMap((one) => one.dots.slice(0, 1).map((dot) => dot.y)));
    linePlot("#overview", ["Latency against load; dashed: the bound", "offered" + RATE,
      "mean latency (cycles)"], latencies, 5 * lightest);
    linePlot("#overview", ["Accepted against offered load", "offered" + RATE, "accepted"],
      curves(OFFERED, ACCEPTED));
  }
  if (data.designs.length === 1) return;
  for (const [cost, name] of [["/buffer_bits", "buffer bits"], ["/energy/pj_per_flit", "pJ a flit"]]) {
    if (data.curves) {
      pareto([`Pareto front: throughput and ${name}`, name, "saturation throughput"], cost, true);
    }
    pareto([`Pareto front: ${data.meritName.split(" (")[0]} and ${name}`, name, data.meritName],
      cost, false);
  }
  // Designs that differ in one number make a curve.
  const parts = rows.map(({ design }) => /^([^= ]+)=([\d.e+]+)$/.exec(design.label));
  if (!data.curves && parts.every((part) => part)) {
    const dots = rows.map(({ design, point }, index) => ({
      x: Number((parts[index] || [])[2]),
      y: point.figures[data.merit],
      interval: point.intervals[data.merit],
      click: () => choose(design, point),
    })).filter((dot) => dot.y !== undefined).sort((a, b) => a.x - b.x);
    linePlot("#overview", [data.meritName, (parts[0] || [])[1], data.meritName],
      [{ label: "", colour: COLOURS[0], dots }]);
  }
}

function table() {
  /** @typedef {{name: string, value: (row: {design: Design, point: Point}) => any}} Column */
  const known = [...new Set(rows.flatMap(({ point }) => Object.keys(point.figures)))];
  const preferred = ["/completion_cycles", OFFERED, ACCEPTED, LATENCY, "/latency/p99", "/fairness",
    "/energy/pj_per_flit", "/buffer_bits"].filter((pointer) => known.includes(pointer));
  const others = known.filter((pointer) => !["/status", "/partial", "/digest"].includes(pointer));
  /** @type {Column[]} */
  const columns = [
    { name: "design", value: ({ design }) => design.label },
    { name: "status", value: ({ point }) => point.status },
    ...(preferred.length > 0 ? preferred : others.slice(0, 9)).map((pointer) => ({
      name: pointer.slice(1).replace(/[/_]/g, " "),
      value: (/** @type {{point: Point}} */ { point }) => point.figures[pointer],
    })),
  ];
  const body = d3.select("#points tbody");
  for (const row of rows) {
    const line = body.append("tr").datum(row).on("click", () => choose(row.design, row.point));
    for (const column of columns) line.append("td").text(shown(column.value(row)));
  }
  const heading = d3.select("#points thead").append("tr");
  for (const column of columns) {
    const cell = heading.append("th").text(column.name);
    cell.on("click", () => {
      const order = cell.attr("aria-sort") === "ascending" ? "descending" : "ascending";
      heading.selectAll("th").attr("aria-sort", null);
      cell.attr("aria-sort", order);
      body.selectAll("tr").sort((/** @type {any} */ a, /** @type {any} */ b) => {
        const [one, other] = [column.value(a), column.value(b)];
        return Number(one === undefined) - Number(other === undefined) || d3[order](one, other);
      });
    });
  }
}

/**
 * Shows the point that has a design's limit.
 * @param {Design} design
 */
function chooseLimited(design) {
  choose(design, design.points.find((point) => point.limited) || design.points[0]);
}

/** The ten best designs. */
function ranking() {
  d3.select("#verdict").text(data.verdict);
  if (rows.length === 1) return;
  const heading = d3.select("#ranking").append("thead").append("tr");
  for (const name of data.headings) heading.append("th").text(name);
  const body = d3.select("#ranking").append("tbody");
  for (const design of data.designs.slice(0, COLOURS.length)) {
    const line = body.append("tr").on("click", () => chooseLimited(design));
    for (const cell of design.cells) line.append("td").text(cell);
  }
}

d3.select("h1").text(`Flitloom: ${data.title}`);
ranking();
overview();
table();
chooseLimited(data.designs[0]);
