// The ranking and the table of all points, for the mouse and the keyboard.
/* global data, rows, MERIT, THROUGHPUT, OFFERED, ENERGY, BUFFERS, IN_FLITS, STYLES */
/* global intervalOf, missesDeadlines, loadMeasure, onPress, listing, choose, chosenRow */
/* exported rankingTable, pointsTable, limitedPoint */
"use strict";

/**
 * The point that has a design's limit.
 * @param {Design} design
 */
function limitedPoint(design) {
  return design.points.find((point) => point.limited) || design.points[0];
}

/**
 * The ten best designs.
 * @param {number} count Of all.
 */
function rankingTable(count) {
  const best = data.designs.slice(0, STYLES.length);
  // A column may be there only for designs that rank lower.
  const filled = (/** @type {string[]} */ texts) => texts.filter((_, at) =>
    best.length === data.designs.length || best.some(({ cells }) => cells[at] !== "-"));
  const heading = d3.select("#ranking").append("thead").append("tr");
  for (const name of filled(data.headings)) {
    heading.append("th").text(/^(saturation|knee)$/.test(name) ? `${name} (${THROUGHPUT.unit})` : name);
  }
  const body = d3.select("#ranking").append("tbody");
  for (const design of best) {
    const line = body.append("tr").datum({ design }).classed("missed", design.points.some(missesDeadlines));
    onPress(line, () => choose(design, limitedPoint(design), line.node()));
    for (const cell of filled(design.cells)) line.append("td").text(cell);
  }
  d3.select("#reading").text([
    data.curves ? `The ${MERIT.name} is that at the lowest load.` : "",
    filled(data.headings).includes("knee") ? "At the knee, the 99th percentile of latency is four times that of the lowest load." : "",
    best.some(({ cells }) => cells[0].startsWith("=")) ? "A rank with = is a tie." : "",
    count > best.length ? `The table of designs also has the other ${count - best.length}.` : "",
  ].join(" ").trim());
}

/**
 * @param {{pointer: string, unit: string}} measure
 * @returns {Column<PointRow>}
 */
function columnOf({ pointer, unit }) {
  return {
    name: pointer.slice(1).replace(/_(ns|cycles|us)$|[/_]pj_per.*/, "").replace(/^(transfers.*|gb)_per_.*/, "throughput")
      .replace(/[/_]/g, " "),
    unit,
    value: ({ point }) => point.figures[pointer],
  };
}

/** The ranked measures come in the ranking's units, each with its interval. */
function figureColumns() {
  const withInterval = (/** @type {Measure} */ measure) => [
    columnOf(measure),
    /** @type {Column<PointRow>} */ ({ name: "\u00b1", unit: "95%", value: ({ point }) => {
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
  /** @type {Column<PointRow>} Percentiles are stored in cycles. */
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
  /** @type {Column<PointRow>[]} */
  const columns = [
    { name: "design", unit: "", value: ({ design }) => design.label, isText: true },
    { name: "load", unit: loadMeasure().unit, value: ({ point }) => Number(point.load) || point.load || undefined },
    { name: "status", unit: "", value: ({ point }) => point.status },
    columnOf({ pointer: "/missed_deadlines", unit: "" }),
    ...figureColumns(),
  ];
  listing({
    id: "points", noun: "points", items: rows, columns, pageRows: 120,
    decorate: (line, row) => onPress(line.classed("missed", missesDeadlines(row.point)).classed("chosen", chosenRow(row)),
      () => choose(row.design, row.point, line.node())),
  });
}
