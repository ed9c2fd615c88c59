// Axes that follow the data: logarithmic or linear, and over a range that outliers do not set.
/* exported fittedAxis, ticksOf */
"use strict";

/** @param {number[]} values */
function distinct(values) {
  return [...new Set(values)].sort((a, b) => a - b);
}

/**
 * Whether positive values span very much, or much while a logarithm brings their median nearer to the middle of the axis.
 * @param {number[]} values
 */
function suitsLogarithm(values) {
  const [low, high] = d3.extent(values);
  const median = d3.median(distinct(values));
  const offCentre = (/** @type {any} */ scale) => Math.abs(scale.domain([low, high])(median) - 0.5);
  return high >= 20 * low || (high >= 5 * low && offCentre(d3.scaleLog()) < offCentre(d3.scaleLinear()));
}

/**
 * The ends of the values, without the few that lie far from the rest and are several times as large or small.
 * @param {number[]} values Distinct and rising.
 * @param {boolean} isLog Whether they are logarithms.
 */
function coreOf(values, isLog) {
  const few = values.length < 5 ? 0 : Math.ceil(values.length / 10);
  const [low, high] = [values[few], values[values.length - 1 - few]];
  const reach = Math.max(1.5 * (high - low), isLog ? Math.log(4) : 3 * Math.abs(high));
  return d3.extent(values.filter((value) => value >= low - reach && value <= high + reach));
}

/**
 * The range of the wanted values, and of those others that leave them a good part of the axis.
 * @param {number[]} wanted
 * @param {number[]} values All, including the wanted.
 * @param {boolean} isLog
 * @returns {number[]}
 */
function rangeAround(wanted, values, isLog) {
  const place = isLog ? Math.log : Number;
  const [low, high] = coreOf(distinct(wanted.map(place)), isLog);
  const distance = (/** @type {number} */ value) => Math.max(0, low - place(value), place(value) - high);
  // A front that is narrow on this axis, or a single design, is shown with its neighbours.
  const near = isLog ? Math.log(1.5) : 0.5 * Math.abs(high);
  const reach = Math.max(near, low < high ? 0.6 * (high - low) : 3 * d3.median(values, distance));
  return d3.extent(values.filter((value) => distance(value) <= reach));
}

/**
 * It leaves room around the outermost values, and does not blow up differences of a few percent.
 * @param {number[]} ends
 * @param {boolean} isLog
 * @param {number[]} pixels
 */
function paddedScale([low, high], isLog, [from, to]) {
  const slack = low === 0 && high === 0 ? 1 : Math.max(0, 0.05 * Math.abs(high) - (high - low)) / 2;
  const inset = 0.06 * (to - from);
  const scale = (isLog ? d3.scaleLog : d3.scaleLinear)([low - slack, high + slack], [from + inset, to - inset]);
  return scale.domain([from, to].map(scale.invert)).range([from, to]);
}

/**
 * @param {number[]} values
 * @param {number[] | undefined} wanted Those of them that the range is for. Without, it is for all.
 * @param {AxisChoice} choice
 * @param {number[]} pixels
 */
function fittedAxis(values, wanted, { wantsLog, zoom }, pixels) {
  const endsOf = (/** @type {boolean} */ isLog) => {
    const [all, own] = [values, wanted || []].map((some) => some.filter((value) => !isLog || value > 0));
    return all.length === 0 ? [1, 1] : wanted ? rangeAround(own.length > 0 ? own : all, all, isLog) : d3.extent(all);
  };
  const [low, high] = endsOf(true);
  const canBeLog = zoom ? zoom[0] > 0 : values.some((value) => value > 0);
  const isLog = canBeLog && (wantsLog === undefined
    ? (wanted || values).every((value) => value > 0) && suitsLogarithm(values.filter((value) => value >= low && value <= high))
    : wantsLog);
  return { isLog, scale: zoom ? (isLog ? d3.scaleLog : d3.scaleLinear)(zoom, pixels) : paddedScale(endsOf(isLog), isLog, pixels) };
}

/**
 * Round values, of which there are about `count` or fewer.
 * @param {any} scale
 * @param {number} count
 * @returns {number[]}
 */
function ticksOf(scale, count) {
  const [low, high] = scale.domain();
  if (!scale.base || high < 4 * low) return d3.ticks(low, high, count);
  const powers = d3.range(Math.floor(Math.log10(low)), Math.log10(high));
  const choices = [[1, 1.5, 2, 3, 4, 5, 7], [1, 2, 3, 5], [1, 2, 5], [1, 3], [1]].map((digits) =>
    d3.cross(powers, digits, (/** @type {number} */ power, /** @type {number} */ digit) => Number(`${digit}e${power}`))
      .filter((/** @type {number} */ tick) => tick >= low && tick <= high));
  return choices.find((ticks) => ticks.length <= count + 2) || scale.ticks(count);
}
