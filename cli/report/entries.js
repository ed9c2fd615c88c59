// The designs of the Pareto front's data, joined with what else the page knows of them.
/* global data, STYLES, standingOf, intervalOf, saturationOf */
/* exported entriesOf */
"use strict";

/**
 * The half-width of a value's interval, if the value is a figure of one of the design's points, or else 0.
 * @param {Design} design
 * @param {FrontMeasure} measure
 * @param {number | null} value
 */
function halfWidth({ points }, { name }, value) {
  const pointer = `/${name.replace(/\./g, "/")}`;
  const point = points.find(({ figures }) => figures[pointer] === value);
  return point && intervalOf(point, pointer) || 0;
}

/**
 * The front comes first, and what is not sound last. Designs without a rank go by the first goal.
 * @param {Front} front
 * @returns {Entry[]}
 */
function entriesOf({ measures, designs }) {
  const places = new Map(data.designs.map(({ label }, place) => [label, place]));
  const first = measures.findIndex(({ goal }) => goal);
  /** @type {((entry: Entry) => number)[]} */
  const order = [
    (entry) => (entry.on_front ? 0 : entry.unsound ? 3 : entry.excluded ? 2 : 1),
    ({ rank }) => rank || Infinity,
    ({ values }) => (first < 0 || values[first] === null ? Infinity
      : Number(values[first]) * (measures[first].goal === "min" ? 1 : -1)),
  ];
  return designs.map((candidate) => {
    const place = places.get(candidate.label);
    const design = place === undefined ? undefined : data.designs[place];
    const standing = standingOf(candidate);
    const faults = [candidate.unsound, candidate.excluded].filter(Boolean);
    const isLow = design && !saturationOf(design).isReached;
    return {
      ...candidate,
      design,
      standing,
      style: place === undefined ? undefined : STYLES[place],
      halves: measures.map((measure, at) =>
        (design && designs.length <= STYLES.length ? halfWidth(design, measure, candidate.values[at]) : 0)),
      verdict: faults.join("; ") || standing.text,
      remark: [...faults, ...isLow ? ["saturates above the loads"] : []].join("; "),
    };
  }).sort((a, b) => order.reduce((sign, key) => sign || d3.ascending(key(a), key(b)), 0));
}
