// The Pareto front: its figure, the choice of its axes, and the table of the designs that filters both.
/* global PLOT, stairsOf, project, addPairs, scatterFigure, addPointer, listing, onPress, limitedPoint, choose, chosenRow */
/* exported frontSection */
"use strict";

/**
 * Adds the choice of an axis' measure and scale. Returns a function that shows those in use.
 * @param {string} name
 * @param {AxisChoice} choice
 * @param {{label: string, index: number}[]} options
 * @param {() => void} draw
 */
function addAxisControls(name, choice, options, draw) {
  const controls = d3.select("#axes").append("span");
  const select = controls.append("label").text(`${name} `).append("select").attr("id", name.toLowerCase());
  for (const { label, index } of options) select.append("option").attr("value", index).text(label);
  select.on("change", () => {
    Object.assign(choice, { index: Number(select.property("value")), wantsLog: undefined, zoom: undefined });
    draw();
  });
  const label = controls.append("label");
  const box = label.append("input").attr("type", "checkbox").attr("id", `${name.toLowerCase()}-log`).on("change", () => {
    choice.wantsLog = box.property("checked");
    draw();
  });
  label.append("span").text("log");
  return (/** @type {Axis} */ { index, isLog }) => {
    select.property("value", index);
    box.property("checked", isLog);
  };
}

/**
 * @param {Entry} entry
 * @param {HTMLElement} origin
 */
function chooseEntry({ design }, origin) {
  if (design) choose(design, limitedPoint(design), origin);
}

/**
 * The figure and its controls, unless the designs differ in fewer than two measures.
 * @param {Subject} subject
 * @param {FrontMeasure[]} measures
 * @param {Entry[]} entries
 */
function frontFigure(subject, measures, entries) {
  const options = measures.map((measure, index) => ({
    ...measure, index, count: new Set(entries.map(({ values }) => values[index]).filter((value) => value !== null)).size,
  })).filter(({ count }) => count > 0);
  const varying = options.filter(({ count }) => count > 1).sort((a, b) => Number(!a.goal) - Number(!b.goal));
  if (varying.length < 2) return undefined;
  // It opens with the first goal, against the one that it conflicts with the most.
  const [first, ...others] = varying.map(({ index }) => index);
  const steps = others.map((index) => stairsOf(entries, measures, [index, first]).length);
  /** @type {AxisChoice[]} */
  const [across, up] = [{ index: others[steps.indexOf(d3.max(steps))] }, { index: first }];
  let [matching, filter, fitsAll] = [entries, "", false];
  /** @type {(entry?: Entry) => void} */
  let ring = () => {};

  const draw = () => {
    const view = {
      measures, entries, filter, matching: new Set(matching), areFew: entries.every(({ style }) => style),
      ...project(entries, measures, [across, up], PLOT, fitsAll ? (matching.length > 0 ? matching : entries) : undefined),
    };
    showPair([across.index, up.index]);
    [view.across, view.up].forEach((axis, at) => showAxes[at](axis));
    buttons.attr("aria-pressed", (/** @type {boolean} */ all) => all === fitsAll && !across.zoom && !up.zoom);
    const parent = d3.select(subject.parent);
    parent.selectAll("figure").remove();
    ring = addPointer(scatterFigure(subject, view), view, (entry) => chooseEntry(entry, parent.node()), (x, y) => {
      [across.zoom, up.zoom] = [x, y];
      draw();
    });
  };
  const showPair = addPairs(entries, measures, varying.filter(({ goal }) => goal).map(({ index }) => index), (pair) => {
    [across, up].forEach((choice, at) => Object.assign(choice, { index: pair[at], wantsLog: undefined, zoom: undefined }));
    draw();
  });
  const showAxes = [addAxisControls("Across", across, options, draw), addAxisControls("Up", up, options, draw)];
  const buttons = d3.select("#axes").append("span").selectAll("button").data([false, true]).join("button")
    .text((/** @type {boolean} */ all) => (all ? "Fit all" : "Fit the front")).on("click", (/** @type {boolean} */ all) => {
      [fitsAll, across.zoom, up.zoom] = [all, undefined, undefined];
      draw();
    });
  d3.select("#axes").append("small").text("Drag to zoom.");
  draw();
  return {
    ring: (/** @type {Entry | undefined} */ entry) => ring(entry),
    narrow: (/** @type {Entry[]} */ some, /** @type {string} */ description) => {
      [matching, filter] = [some, description];
      draw();
    },
  };
}

/**
 * @param {Subject} subject
 * @param {FrontMeasure[]} measures
 * @param {Entry[]} entries
 */
function frontSection(subject, measures, entries) {
  d3.select("#front").property("hidden", false);
  const figure = frontFigure(subject, measures, entries);
  const known = (/** @type {number | null} */ value) => (value === null ? undefined : value);
  /** @type {Column<Entry>[]} */
  const columns = [
    { name: "rank", unit: "", value: ({ rank }) => known(rank) },
    { name: "design", unit: "", value: ({ label }) => label, isText: true },
    { name: "standing", unit: "", value: ({ verdict }) => verdict, isText: true },
    ...measures.map(({ label }, index) => {
      const [, name = label, unit = ""] = /^(.*) \((.*)\)$/.exec(label) || [];
      return { name, unit, value: (/** @type {Entry} */ { values }) => known(values[index]) };
    }),
  ];
  listing({
    id: "designs", noun: "designs", items: entries, columns, pageRows: 20, onFilter: figure && figure.narrow,
    decorate: (line, entry) => {
      line.attr("class", entry.standing.name).classed("chosen", chosenRow(entry));
      if (entry.design) onPress(line, () => chooseEntry(entry, line.node()));
      else line.attr("title", "Its points are not in this page.");
      if (figure) line.on("mouseenter focus", () => figure.ring(entry)).on("mouseleave blur", () => figure.ring(undefined));
    },
  });
}
