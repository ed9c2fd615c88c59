// A front of three or more goals, as a small picture for each pair of them.
/* global STANDINGS, project, addStairs, addMarks */
/* exported addPairs */
"use strict";

const MOST_PAIRS = 10;

/**
 * Each picture is a button. Returns a function that shows which pair is in the large figure.
 * @param {Entry[]} entries
 * @param {FrontMeasure[]} measures
 * @param {number[]} goals Indices of measures.
 * @param {(pair: number[]) => void} onChoice A pair is across and up.
 */
function addPairs(entries, measures, goals, onChoice) {
  const pairs = goals.flatMap((up, at) => goals.slice(at + 1).map((across) => [across, up])).slice(0, MOST_PAIRS);
  const [width, height] = [170, 84];
  const buttons = d3.select("#pairs").selectAll("button").data(pairs.length > 1 ? pairs : []).join("button").on("click", onChoice);
  buttons.each((/** @type {number[]} */ pair, /** @type {number} */ at, /** @type {HTMLElement[]} */ nodes) => {
    const { spots, stairs } = project(entries, measures, pair.map((index) => ({ index })),
      { left: 2, right: width - 2, top: 2, bottom: height - 2 });
    const svg = d3.select(nodes[at]).append("svg").attr("width", width).attr("height", height).attr("aria-hidden", true);
    const within = (/** @type {Spot[]} */ some) => some.filter(({ beyond }) => !beyond);
    addMarks(svg, STANDINGS.beaten, within(spots).filter(({ entry }) => !entry.unsound), entries.length > 100 ? 1 : 2.4);
    addStairs(svg, stairs);
    addMarks(svg, STANDINGS.front, within(stairs), 1.6);
    const [across, up] = pair.map((index) => measures[index].label.replace(/ \(.*\)$/, ""));
    d3.select(nodes[at]).append("span").text(`${up} / ${across}`);
  });
  return (/** @type {number[]} */ drawn) =>
    buttons.attr("aria-pressed", (/** @type {number[]} */ pair) => String(pair) === String(drawn));
}
