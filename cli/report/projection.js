// Where the designs lie when two of their measures are drawn, and which of them are the best in those two.
/* global COLOURS, fittedAxis */
/* exported GUTTER, stairsOf, project, setApart, addStairs */
"use strict";

/** How far outside the axes the designs stand that lie beyond them. */
const GUTTER = 7;

/**
 * Of the front, the designs that no other beats in two measures, in order. There are none unless both have a goal.
 * @param {Entry[]} entries
 * @param {FrontMeasure[]} measures
 * @param {number[]} pair Indices of measures.
 */
function stairsOf(entries, measures, pair) {
  if (pair[0] === pair[1] || pair.some((index) => !measures[index].goal)) return [];
  const [x, y] = pair.map((index) => (/** @type {Entry} */ { values }) =>
    (measures[index].goal === "min" ? 1 : -1) * Number(values[index]));
  /** @type {Entry[]} */
  const stairs = [];
  for (const entry of entries.filter((one) => one.on_front).sort((a, b) => x(a) - x(b) || y(a) - y(b))) {
    const last = stairs[stairs.length - 1];
    if (!last || y(entry) < y(last) || (y(entry) === y(last) && x(entry) === x(last))) stairs.push(entry);
  }
  return stairs;
}

/**
 * @param {Axis} axis
 * @param {Entry} entry
 * @returns {number[]} The pixel, and the direction in which the design lies beyond the axis, or 0.
 */
function placeOn({ index, scale, ends: [low, high], pixels: [from, to] }, { values }) {
  const value = Number(values[index]);
  const side = (value < low ? -1 : value > high ? 1 : 0) * Math.sign(to - from);
  return [side ? (value < low ? from : to) + side * GUTTER : scale(value), side];
}

/**
 * @param {Entry[]} entries
 * @param {FrontMeasure[]} measures
 * @param {AxisChoice[]} choices Across and up.
 * @param {{left: number, right: number, top: number, bottom: number}} box
 * @param {Entry[]} [fitted] The designs that the axes must hold, if not the front.
 * @returns {Projection}
 */
function project(entries, measures, choices, { left, right, top, bottom }, fitted) {
  const hasBoth = (/** @type {Entry} */ { values }) => choices.every(({ index }) => values[index] !== null);
  const drawn = entries.filter(hasBoth);
  const best = stairsOf(drawn, measures, choices.map(({ index }) => index));
  const [across, up] = [[left, right], [bottom, top]].map((pixels, at) => {
    const { index } = choices[at];
    const valuesOf = (/** @type {Entry[]} */ some) => some.flatMap(({ values, halves }) => {
      const value = Number(values[index]);
      const half = Math.min(halves[index], Math.abs(value) / 4);
      return half ? [value - half, value, value + half] : [value];
    });
    const { isLog, scale } = fitted ? fittedAxis(valuesOf(fitted.filter(hasBoth)), undefined, choices[at], pixels)
      : fittedAxis(valuesOf(drawn), valuesOf(drawn.filter((entry) => entry.on_front)), choices[at], pixels);
    return { index, measure: measures[index], isLog, scale, pixels, ends: scale.domain() };
  });
  const spots = new Map(drawn.map((entry) => {
    const [[x, dx], [y, dy]] = [placeOn(across, entry), placeOn(up, entry)];
    return [entry, { entry, x, y, beyond: dx || dy ? [dx, dy] : undefined }];
  }));
  return { across, up, spots: [...spots.values()], stairs: best.map((entry) => /** @type {Spot} */ (spots.get(entry))) };
}

/**
 * Moves designs aside that an earlier one would hide, or whose marks would seem to be that one's.
 * @param {Spot[]} spots
 * @param {number} middle They move towards it.
 */
function setApart(spots, middle) {
  /** @type {Spot[]} */
  const placed = [];
  for (const spot of spots) {
    const isNear = (/** @type {number} */ x, /** @type {number} */ room) =>
      placed.some((other) => Math.hypot(other.x - x, other.y - spot.y) < room);
    let { x } = spot;
    while (!spot.beyond && isNear(x, x === spot.x ? 10 : 24)) x += spot.x < middle ? 26 : -26;
    placed.push(x === spot.x ? spot : { ...spot, x, trueX: spot.x });
  }
  return placed;
}

/**
 * The edge of all that the best designs beat.
 * @param {any} parent
 * @param {Spot[]} stairs
 */
function addStairs(parent, stairs) {
  parent.append("path").attr("class", "stairs").attr("fill", "none").attr("stroke", COLOURS.blue).attr("stroke-width", 1.2)
    .attr("d", d3.line().curve(d3.curveStepAfter)(stairs.map(({ x, y }) => [x, y])));
}
