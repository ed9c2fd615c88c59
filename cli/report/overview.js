// The figures that compare the points of a sweep.
/* global data, rows, MERIT, THROUGHPUT, OFFERED, ENERGY, BUFFERS, IN_FLITS, STYLES */
/* global labelOf, isMeasured, intervalOf, rankedCell, saturationOf, loadMeasure, originOf, linePlot, choose */
/* global COLOURS, missesDeadlines */
/* exported overview */
"use strict";

const MISSING = { colour: COLOURS.red, symbol: "cross", turn: 45, dashes: "" };
const GREY = { colour: "#bbb", symbol: "circle", turn: 0, dashes: "1 2" };

/**
 * The ten best designs each have a style and a name. The others share one entry of the legend.
 * @param {Design} design
 * @param {number} rank
 */
function styleOf(design, rank) {
  const remark = design.fault || (design.points.some(missesDeadlines) ? "misses deadlines"
    : design.points.some(isMeasured) ? "" : design.points[0].status);
  const label = design.label + (remark ? ` (${remark})` : "");
  return rank < STYLES.length ? { label, style: STYLES[rank] }
    : { label, style: GREY, legend: `${data.designs.length - STYLES.length} more, ranked lower` };
}

/**
 * @param {Design} design
 * @param {Point} point
 * @param {number} x
 * @param {Measure} up
 * @returns {Dot[]} None, if the point has no such figures.
 */
function dotOf(design, point, x, { pointer }) {
  return isMeasured(point) && Number.isFinite(x) && pointer in point.figures
    ? [{ x, y: point.figures[pointer], interval: intervalOf(point, pointer), click: () => choose(design, point) }] : [];
}

/**
 * @param {(point: Point) => number} across
 * @param {Measure} up
 * @returns {Series[]}
 */
function curves(across, up) {
  return data.designs.map((design, rank) => {
    const { value, isReached } = saturationOf(design);
    return {
      ...styleOf(design, rank),
      saturation: isReached && rank < STYLES.length ? value : undefined,
      dots: design.points.flatMap((point) => dotOf(design, point, across(point), up)),
    };
  });
}

/** @param {Subject} subject */
function loadCurves(subject) {
  // Saturation is marked on an axis in its own unit, and only flits are counted as they are offered.
  const load = IN_FLITS ? OFFERED : THROUGHPUT;
  const latencies = curves((point) => point.figures[load.pointer], MERIT).map((series, rank) => ({
    ...series, bound: IN_FLITS ? data.designs[rank].points[0].figures["/throughput_bound"] : undefined,
  }));
  const missing = rows.filter(({ point }) => !isMeasured(point)).map(({ point }) => point.status);
  const notes = [
    latencies.some((one) => one.saturation) ? "A thin line with a hollow symbol marks a saturation that was reached."
      : "These loads do not show where the named designs saturate.",
    ...[...new Set(missing)].map((status) => {
      const count = missing.filter((one) => one === status).length;
      return `Left out: ${count} point${count > 1 ? "s" : ""} with the status ${status}.`;
    }),
  ];
  linePlot(subject, {
    title: `${MERIT.name[0].toUpperCase()}${MERIT.name.slice(1)} against ${IN_FLITS ? "load" : "throughput"}`,
    across: labelOf(load),
    up: `mean ${labelOf(MERIT)}`,
    top: 5 * d3.max(latencies.flatMap((one) => one.dots.slice(0, 1).map((dot) => dot.y))),
    saturation: "across",
    notes: latencies.some((one) => one.bound) ? [...notes, "An upright dotted line is the throughput bound."] : notes,
  }, latencies);
  linePlot(subject, {
    title: `${IN_FLITS ? "Accepted" : "Throughput"} against offered load`,
    across: labelOf(IN_FLITS ? OFFERED : loadMeasure()),
    up: labelOf(THROUGHPUT),
    saturation: "up",
    notes,
  }, curves((point) => (IN_FLITS ? point.figures[OFFERED.pointer] : Number(point.load)), THROUGHPUT));
}

/**
 * A dot for each sound design, and a line through those that no other beats on both counts.
 * @param {Subject} subject
 * @param {Measure} cost
 * @param {boolean} ofSaturation
 */
function pareto(subject, cost, ofSaturation) {
  const series = data.designs.map((design, rank) => {
    const point = design.points.find(({ figures }) => MERIT.pointer in figures) || design.points[0];
    const { value, isReached } = saturationOf(design);
    const misses = missesDeadlines(point);
    const own = misses ? { label: "misses deadlines", style: MISSING } : styleOf(design, rank);
    const x = parseFloat(rankedCell(design, cost.unit)) || point.figures[cost.pointer];
    const dots = design.fault ? [] : dotOf(design, point, x, MERIT);
    return ofSaturation ? {
      ...own,
      label: own.label + (isReached ? "" : " (saturates higher than its dot)"),
      dots: dots.map((dot) => ({ ...dot, y: value, interval: undefined })),
    } : { ...own, dots };
  }).filter(({ dots: [dot] }) => dot && dot.x > 0 && dot.y > 0);
  const sign = ofSaturation || data.moreIsBetter ? 1 : -1;
  /** @type {Dot[]} */
  const front = [];
  const dots = series.flatMap((one) => (one.style === MISSING ? [] : one.dots))
    .sort((a, b) => a.x - b.x || sign * (b.y - a.y));
  for (const dot of dots) {
    if (front.length === 0 || sign * dot.y > sign * front[front.length - 1].y) front.push(dot);
  }
  // Designs that all cost the same have no front.
  if (dots.length < 2 || dots[dots.length - 1].x < 1.02 * dots[0].x) return;
  linePlot(subject, {
    title: `Pareto front: ${ofSaturation ? "throughput" : MERIT.name} and ${cost.name}`,
    across: labelOf(cost),
    up: ofSaturation ? `saturation (${THROUGHPUT.unit})` : labelOf(MERIT),
    notes: [
      front.length > 1 ? "The line joins the designs that no other beats on both counts."
        : "One design is the best on both counts.",
      ...data.curves && !ofSaturation ? [`The ${MERIT.name} is that at the lowest load.`] : [],
    ],
  }, [...series, { label: "", style: { ...GREY, dashes: "" }, dots: front, bare: true }]);
}

function overview() {
  const { keys, cycles, seeds } = originOf(rows.map(({ point }) => point));
  const about = [keys, ...cycles ? [`Each run took ${cycles}.${seeds ? " Dots are means over the seeds." : ""}`] : []];
  const subject = { parent: "#overview", about, name: "" };
  if (data.curves) loadCurves(subject);
  if (data.designs.length === 1) return;
  for (const cost of [BUFFERS, ENERGY]) {
    if (data.curves) pareto(subject, cost, true);
    pareto(subject, cost, false);
  }
  // Designs that differ in one number make a curve.
  const parts = rows.map(({ design }) => /^([^= ]+)=([\d.e+]+)$/.exec(design.label) || []);
  if (!data.curves && parts.every((part) => part.length > 0)) {
    const own = rows.map(({ design, point }, index) => dotOf(design, point, Number(parts[index][2]), MERIT));
    const missing = own.flatMap((dots, index) => (missesDeadlines(rows[index].point) ? dots : []));
    linePlot(subject, { title: labelOf(MERIT), across: parts[0][1], up: labelOf(MERIT) },
      [...missing.map((dot) => ({ label: "misses deadlines", style: MISSING, dots: [dot] })),
        { label: "", style: STYLES[0], dots: own.flat().sort((a, b) => a.x - b.x) }]);
  }
}
