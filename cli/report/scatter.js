// The figure of the Pareto front: a mark for each design, on two of the measures.
/* global STYLES, STANDINGS, addFigure, addSymbol, wrapped, setLines, tickText, ticksOf, addMarks, addStairs, addLabels */
/* global setApart */
/* exported PLOT, scatterFigure */
"use strict";

/** The axes' box. The legend stands to its right. */
const PLOT = { left: 84, right: 846, top: 52, bottom: 452, legend: 872, width: 1152 };

/**
 * @param {any} svg
 * @param {View} view
 */
function addGrid(svg, { across, up }) {
  const { left, right, top, bottom } = PLOT;
  const draw = (/** @type {any} */ axis, /** @type {number} */ count, /** @type {number} */ length) =>
    svg.append("g").call(axis.tickValues(ticksOf(axis.scale(), count)).tickFormat(tickText).tickSize(-length).tickPadding(15))
      .attr("font-size", 11).call((/** @type {any} */ group) => group.selectAll("line, path").attr("stroke", "#ebebeb"));
  draw(d3.axisBottom(across.scale), 10, bottom - top).attr("class", "across").attr("transform", `translate(0,${bottom})`);
  draw(d3.axisLeft(up.scale), 7, right - left).attr("class", "up").attr("transform", `translate(${left},0)`);
  svg.append("path").attr("d", `M${left},${top}H${right}V${bottom}H${left}z`).attr("fill", "none").attr("stroke", "#999");
  const title = (/** @type {Axis} */ { measure: { label, goal }, isLog }) => svg.append("text").attr("text-anchor", "middle")
    .text(`${label}${goal ? `; ${goal === "min" ? "less" : "more"} is better` : ""}${isLog ? "; log scale" : ""}`);
  title(across).attr("x", (left + right) / 2).attr("y", bottom + 44);
  title(up).attr("transform", `translate(18,${(top + bottom) / 2}) rotate(-90)`);
}

/**
 * Gives a design the symbol of its curves, and bars for its intervals.
 * @param {any} svg
 * @param {Spot} spot
 * @param {View} view
 */
function addOwnSymbol(svg, { entry, x, y, trueX }, view) {
  const { style = STYLES[0] } = entry;
  if (trueX) svg.append("path").attr("class", "stalk").attr("d", `M${x},${y}H${trueX}`).attr("stroke", "#555").attr("stroke-dasharray", "1 2");
  for (const { index, scale, ends } of [view.across, view.up]) {
    const [value, half] = [Number(entry.values[index]), entry.halves[index]];
    if (!half) continue;
    const [from, to] = [Math.max(value - half, ends[0]), Math.min(value + half, ends[1])].map(scale);
    svg.append("path").attr("class", "interval").attr("stroke", style.colour)
      .attr("d", scale === view.up.scale ? `M${x},${from}V${to}` : `M${from},${y}H${to}`);
  }
  addSymbol(svg, style, [x, y], 5).attr("class", "dot");
}

/**
 * The mark of a standing. It goes around the symbol of a design that has its own.
 * @param {any} svg
 * @param {Standing} standing
 * @param {{x: number, y: number, beyond?: number[]}[]} spots
 * @param {View} view
 */
function addStanding(svg, standing, spots, { areFew, entries }) {
  if (!areFew || standing === STANDINGS.unfit) {
    // In a crowd, the front must stay the first thing that is seen.
    const isCrowd = spots.length > 1000 && standing !== STANDINGS.front;
    return addMarks(svg, standing, spots, isCrowd ? 2 : entries.length > 500 ? 2.6 : 3.4).attr("opacity", isCrowd ? 0.6 : null);
  }
  const drawn = spots.filter(({ beyond }) => beyond || standing !== STANDINGS.beaten);
  return addMarks(svg, { ...standing, size: 1, isFilled: false }, drawn, standing === STANDINGS.excluded ? 12 : 9)
    .attr("stroke-width", 1.6);
}

/**
 * @param {Map<Standing, Spot[]>} layers
 * @param {View} view
 * @returns {{lines: string[], draw: (parent: any, x: number, y: number) => void}[]}
 */
function legendOf(layers, view) {
  const lines = (/** @type {string} */ text) => wrapped(text, PLOT.width - PLOT.legend - 34, 12);
  const kinds = [...layers].filter(([standing, spots]) => spots.length > 0 && !(view.areFew && standing === STANDINGS.beaten));
  return [
    ...kinds.map(([standing, spots]) => {
      const reasons = [...new Set(spots.map(({ entry }) => entry.unsound || entry.excluded))];
      const why = standing.isFilled ? "" : `: ${reasons.slice(0, 3).join("; ")}${reasons.length > 3 ? "; \u2026" : ""}`;
      return {
        lines: lines(`${spots.length} ${standing.text}${why}`),
        draw: (/** @type {any} */ parent, /** @type {number} */ x, /** @type {number} */ y) =>
          addStanding(parent, standing, [{ x, y }], view),
      };
    }),
    ...(view.areFew ? view.spots : []).map(({ entry: { label, remark, style = STYLES[0] } }) => ({
      lines: lines(label + (remark ? ` (${remark})` : "")),
      draw: (/** @type {any} */ parent, /** @type {number} */ x, /** @type {number} */ y) => addSymbol(parent, style, [x, y], 4),
    })),
  ];
}

/** @param {View} view */
function notesOf({ entries, measures, filter, spots, stairs }) {
  const goals = measures.filter(({ goal }) => goal).map(({ label }) => label.replace(/ \(.*\)$/, ""));
  const counted = (/** @type {number} */ count, /** @type {string} */ text) =>
    (count ? `${text}: ${count} design${count > 1 ? "s" : ""}.` : "");
  return [
    entries.some((entry) => entry.on_front) ? `The front's goals: ${goals.join(", ")}.` : "No design is on the front.",
    stairs.length > 1 ? "The line joins the designs that no other beats on these two axes." : "",
    counted(spots.filter(({ beyond }) => beyond).length, "Beyond the axes, as triangles at the edge"),
    counted(entries.length - spots.length, "Not drawn, for want of one of these measures"),
    filter && `The filter is: ${filter}.`,
  ];
}

/**
 * Returns the group that it draws in, and the spots of the designs that fit the filter, from the top layer down.
 * @param {Subject} subject
 * @param {View} view
 */
function scatterFigure(subject, view) {
  const { stairs } = view;
  const spots = view.areFew ? setApart(view.spots, (PLOT.left + PLOT.right) / 2) : view.spots;
  const best = new Set(stairs);
  const layerOf = (/** @type {Spot} */ spot) => (!view.matching.has(spot.entry) ? STANDINGS.unfit
    : spot.entry.on_front && !view.areFew && best.size > 0 && !best.has(spot) ? STANDINGS.aside : spot.entry.standing);
  const layers = new Map(Object.values(STANDINGS).map((one) => [one, spots.filter((spot) => layerOf(spot) === one)]));
  const fitting = [...layers].flatMap(([standing, own]) => (standing === STANDINGS.unfit ? [] : own));
  const within = fitting.filter(({ beyond }) => !beyond);

  // The figure's height depends on the notes, and they on what is drawn.
  const drawing = d3.create("svg:g").attr("class", "drawing");
  addGrid(drawing, view);
  for (const [standing, own] of [...layers].reverse()) {
    if (standing === STANDINGS.front) addStairs(drawing, stairs);
    addStanding(drawing, standing, own, view);
  }
  if (view.areFew) for (const spot of [...within].reverse()) addOwnSymbol(drawing, spot, view);
  const named = view.areFew ? [] : within.filter((spot) => layerOf(spot) === STANDINGS.front).sort((a, b) => a.x - b.x);
  const notes = wrapped([
    ...notesOf(view), addLabels(drawing, named, within, view),
    drawing.select(".interval").empty() ? "" : "Bars are 95% intervals.",
    drawing.select(".stalk").empty() ? "" : "A dotted line leads from a design that would be hidden to its place.",
  ].filter(Boolean).join(" "), PLOT.width - 20, 11);

  let level = PLOT.top + 6;
  const key = d3.create("svg:g");
  for (const { lines, draw } of legendOf(layers, view)) {
    const entry = key.append("g").attr("class", "legend");
    draw(entry, PLOT.legend + 10, level);
    setLines(entry, lines, PLOT.legend + 28, level + 4);
    level += 15 * lines.length + 8;
  }
  const bottom = Math.max(PLOT.bottom + 66, level + 8);
  const svg = addFigure(subject, `Pareto front: ${view.up.measure.label} against ${view.across.measure.label}`,
    bottom + 15 * notes.length - 4, PLOT.width);
  svg.node().append(drawing.node(), key.node());
  setLines(svg.append("g").attr("class", "note").attr("font-size", 11).attr("fill", "#555"), notes, 10, bottom);
  return { svg, spots: fitting };
}
