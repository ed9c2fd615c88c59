// Figures with a labelled row for each task, resource or agent.
/* global addFigure, textWidth, wrapped, setLines */
/* exported COLOURS, rowFigure, addBar, percentText */
"use strict";

/** They also differ in grey. */
const COLOURS = { pale: "#c8c8c8", blue: "#1a5fb4", orange: "#f0932b", red: "#c01c28" };

/**
 * One line, which ends in an ellipsis if the text is too long. Its tooltip has all.
 * @param {any} parent
 * @param {string} text
 * @param {number} width
 */
function addShortened(parent, text, width) {
  // Without spaces to break at, a line is filled to its last letter.
  const [first, more] = wrapped(text.replace(/ /g, "\u00a0"), width);
  const group = parent.append("g");
  group.append("title").text(text);
  return group.append("text").attr("y", 4).text(more ? `${first.replace(/\u00a0/g, " ")}\u2026` : text);
}

/**
 * @param {any} row
 * @param {number} left
 * @param {number} right
 * @param {string} colour
 * @param {number} [height]
 */
function addBar(row, left, right, colour, height = 14) {
  return row.append("rect").attr("x", left).attr("width", Math.max(1, right - left)).attr("y", -height / 2)
    .attr("height", height).attr("fill", colour);
}

/**
 * Draws all but the bars. Returns their scale, and for each row a group whose middle is at y = 0.
 * @param {Subject} subject
 * @param {RowChart} chart
 * @param {Row[]} lines
 */
function rowFigure(subject, { title, across, most, legend = {}, note }, lines) {
  const [width, top, step, gap] = [1152, 36, 22, 16];
  const room = (/** @type {string[]} */ texts) => gap + Math.ceil(d3.max(texts.map((text) => textWidth(text))));
  // Only labels can be shortened, since a remark has numbers.
  const columns = lines[0].labels.map((_, at, all) =>
    Math.min(room(lines.map(({ labels }) => labels[at])), 520 / (at === 0 ? Math.sqrt(all.length) : 2)));
  const right = width - room(lines.map(({ remark }) => remark)) - 8;
  const bottom = top + step * lines.length;
  const notes = wrapped(note, width - 20, 11);
  const svg = addFigure(subject, title, bottom + 48 + 15 * notes.length, width);
  const x = d3.scaleLinear([0, most || 1], [20 + d3.sum(columns), right]);
  svg.append("g").attr("class", "across").attr("transform", `translate(0,${bottom})`)
    .call(d3.axisBottom(x).ticks(6).tickSize(top - bottom).tickPadding(6).tickFormat(d3.format(most >= 1e4 ? "~s" : "~g")))
    .selectAll("line, path").attr("stroke", "#e4e4e4");
  svg.append("text").attr("x", d3.mean(x.range())).attr("y", bottom + 32).attr("text-anchor", "middle").text(across);
  Object.entries(legend).forEach(([name, colour], index) => {
    const entry = svg.append("g").attr("transform", `translate(${10 + 95 * index},${bottom + 28})`);
    addBar(entry, 0, 14, colour, 12);
    entry.append("text").attr("x", 18).attr("y", 4).text(name);
  });
  setLines(svg.append("g").attr("class", "note").attr("font-size", 11).attr("fill", "#555"), notes, 10, bottom + 52);
  const groups = lines.map(({ labels, remark, isBad }, index) => {
    const group = svg.append("g").attr("class", "row").attr("transform", `translate(0,${top + step * (index + 0.5)})`);
    if (isBad) group.classed("missed", true).attr("fill", COLOURS.red);
    labels.forEach((label, at) =>
      addShortened(group, label, columns[at] - gap).attr("x", 10 + d3.sum(columns.slice(0, at))));
    addShortened(group, remark, width).attr("x", right + gap);
    return group;
  });
  return { x, groups };
}

/** @param {number} share */
function percentText(share) {
  return `${+(100 * share).toFixed(1)}%`;
}
