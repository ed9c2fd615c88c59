// The curves that compare the points of a sweep.
/* global data, rows, MERIT, THROUGHPUT, OFFERED, IN_FLITS, STYLES */
/* global labelOf, isMeasured, intervalOf, saturationOf, loadMeasure, linePlot, choose */
/* global COLOURS, missesDeadlines */
/* exported overview */
"use strict";

const MISSING = { colour: COLOURS.red, symbol: "cross", turn: 45, dashes: "" };
const GREY = { colour: "#bbb", symbol: "circle", turn: 0, dashes: "1 2" };
const CHOSEN = { colour: "black", symbol: "circle", turn: 0, dashes: "" };
const MOST_GREY_CURVES = 40;

/**
 * The ten best designs and the chosen one each have a style and a name. The others share one entry of the legend,
 * and if they are many, a sample of them stands for all.
 * @param {Design} chosen
 * @returns {{design: Design, look: Omit<Series, "dots">}[]}
 */
function looksOf(chosen) {
  const labelled = (/** @type {Design} */ design, /** @type {Style} */ style, more = {}) => {
    const remark = design.fault || (design.points.some(missesDeadlines) ? "misses deadlines"
      : design.points.some(isMeasured) ? "" : design.points[0].status);
    return { design, look: { label: design.label + (remark ? ` (${remark})` : ""), style, ...more } };
  };
  const lower = data.designs.slice(STYLES.length);
  const others = lower.filter((design) => design !== chosen);
  const bare = others.length > MOST_GREY_CURVES;
  const sample = bare ? d3.range(MOST_GREY_CURVES).map((/** @type {number} */ at) =>
    others[Math.round(at * (others.length - 1) / (MOST_GREY_CURVES - 1))]) : others;
  const legend = `${bare ? "a sample of " : ""}${sample.length} more, ranked lower`;
  return [
    ...lower.includes(chosen) ? [labelled(chosen, CHOSEN)] : [],
    ...data.designs.slice(0, STYLES.length).map((design, rank) => labelled(design, STYLES[rank])),
    ...sample.map((/** @type {Design} */ design) => labelled(design, GREY, { legend, bare })),
  ];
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
 * @param {Subject} subject
 * @param {Design} chosen
 */
function loadCurves(subject, chosen) {
  const looks = looksOf(chosen);
  const curves = (/** @type {(point: Point) => number} */ across, /** @type {Measure} */ up) => looks.map(({ design, look }) => {
    const { value, isReached } = saturationOf(design);
    return {
      ...look,
      saturation: isReached && look.style !== GREY ? value : undefined,
      dots: design.points.flatMap((point) => dotOf(design, point, across(point), up)),
    };
  });
  // Saturation is marked on an axis in its own unit, and only flits are counted as they are offered.
  const load = IN_FLITS ? OFFERED : THROUGHPUT;
  const latencies = curves((point) => point.figures[load.pointer], MERIT).map((series, at) => ({
    ...series, bound: IN_FLITS && !series.bare ? looks[at].design.points[0].figures["/throughput_bound"] : undefined,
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
    top: 5 * d3.max(latencies.flatMap((one) => one.dots.slice(0, one.bare ? 0 : 1).map((dot) => dot.y))),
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
 * @param {Subject} subject
 * @param {Design} chosen
 */
function overview(subject, chosen) {
  d3.select(subject.parent).selectAll("*").remove();
  if (data.curves) loadCurves(subject, chosen);
  if (data.designs.length === 1) return;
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
