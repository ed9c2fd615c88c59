// The ranking and the table of all points, for the mouse and the keyboard.
/* global data, rows, MERIT, THROUGHPUT, OFFERED, ENERGY, BUFFERS, IN_FLITS, STYLES */
/* global intervalOf, missesDeadlines, loadMeasure, shown, choose */
/* exported rankingTable, pointsTable, limitedPoint */
"use strict";

/**
 * Enter and the space bar do what a click does.
 * @param {any} element
 * @param {() => void} action
 */
function onPress(element, action) {
  return element.attr("tabindex", 0).on("click", action).on("keydown", () => {
    if (d3.event.key !== "Enter" && d3.event.key !== " ") return;
    d3.event.preventDefault();
    action();
  });
}

/**
 * The point that has a design's limit.
 * @param {Design} design
 */
function limitedPoint(design) {
  return design.points.find((point) => point.limited) || design.points[0];
}

/** The ten best designs. */
function rankingTable() {
  const heading = d3.select("#ranking").append("thead").append("tr");
  for (const name of data.headings) {
    heading.append("th").text(/^(saturation|knee)$/.test(name) ? `${name} (${THROUGHPUT.unit})` : name);
  }
  const body = d3.select("#ranking").append("tbody");
  for (const design of data.designs.slice(0, STYLES.length)) {
    const line = body.append("tr").datum({ design }).classed("missed", design.points.some(missesDeadlines));
    onPress(line, () => choose(design, limitedPoint(design), line.node()));
    for (const cell of design.cells) line.append("td").text(cell);
  }
  d3.select("#reading").text([
    data.curves ? `The ${MERIT.name} is that at the lowest load.` : "",
    data.headings.includes("knee") ? "At the knee, the 99th percentile of latency is four times that of the lowest load." : "",
    data.designs.some(({ cells }) => cells[0].startsWith("=")) ? "A rank with = is a tie." : "",
    data.designs.length > STYLES.length ? `The last table also has the other ${data.designs.length - STYLES.length}.` : "",
  ].join(" ").trim());
}

/**
 * @param {{pointer: string, unit: string}} measure
 * @returns {Column}
 */
function columnOf({ pointer, unit }) {
  return {
    name: pointer.slice(1).replace(/_(ns|cycles|us)$|\/pj_per.*/, "").replace(/^transfers.*_per_.*/, "throughput")
      .replace(/[/_]/g, " "),
    unit,
    value: ({ point }) => point.figures[pointer],
  };
}

/** The ranked measures come in the ranking's units, each with its interval. */
function figureColumns() {
  const withInterval = (/** @type {Measure} */ measure) => [
    columnOf(measure),
    /** @type {Column} */ ({ name: "\u00b1", unit: "95%", value: ({ point }) => {
      const half = intervalOf(point, measure.pointer);
      return half && +half.toPrecision(2);
    } }),
  ];
  const known = [...new Set(rows.flatMap(({ point }) => Object.keys(point.figures)))];
  if (!known.includes("/latency/mean") && !known.includes(THROUGHPUT.pointer)) {
    const others = known.filter((pointer) => !["/status", "/partial", "/digest", MERIT.pointer].includes(pointer));
    return [...withInterval(MERIT), ...others.slice(0, 8).map((pointer) =>
      ({ ...columnOf({ pointer, unit: "" }), name: pointer.slice(1).replace(/[/_]/g, " ") }))];
  }
  const isMean = MERIT.pointer.includes("/mean");
  const mean = isMean ? MERIT : { pointer: "/latency/mean", name: "latency", unit: "cycles" };
  const group = mean.pointer.split("/mean")[0];
  /** @type {Column} Percentiles are stored in cycles. */
  const tail = {
    ...columnOf({ pointer: `${group}/p99`, unit: mean.unit }),
    value: ({ point: { figures } }) =>
      figures[`${group}/p99`] * (figures[mean.pointer] / figures[`${group}/mean`]) || undefined,
  };
  return [
    ...isMean ? [] : withInterval(MERIT),
    ...IN_FLITS ? [columnOf(OFFERED)] : [],
    ...withInterval(THROUGHPUT), ...withInterval(mean), tail,
    ...[{ pointer: "/fairness", unit: "" }, ENERGY, BUFFERS].map(columnOf),
  ];
}

function pointsTable() {
  /** @type {Column[]} */
  const all = [
    { name: "design", unit: "", value: ({ design }) => design.label },
    { name: "load", unit: loadMeasure().unit, value: ({ point }) => Number(point.load) || point.load || undefined },
    { name: "status", unit: "", value: ({ point }) => point.status },
    columnOf({ pointer: "/missed_deadlines", unit: "" }),
    ...figureColumns(),
  ];
  const columns = all.filter((column) => rows.some((row) => column.value(row) !== undefined));
  const body = d3.select("#points tbody");
  for (const row of rows) {
    const line = body.append("tr").datum(row).classed("missed", missesDeadlines(row.point));
    onPress(line, () => choose(row.design, row.point, line.node()));
    for (const column of columns) line.append("td").text(shown(column.value(row)));
  }
  const heading = d3.select("#points thead").append("tr");
  const units = d3.select("#points thead").append("tr").attr("class", "units");
  for (const column of columns) {
    const cell = heading.append("th").text(column.name);
    units.append("th").text(column.unit);
    onPress(cell, () => {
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
