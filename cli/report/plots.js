// Figures that carry all their styles, so that each can be saved as it is.
/* exported addFigure, addColourKey, linePlot, timelinePlot, depthMap */
"use strict";

const WIDTH = 570;
const HEIGHT = 360;
const MARGIN = { left: 62, right: 18, top: 32, bottom: 44 };

/**
 * @param {string} parent
 * @param {string} title
 * @param {number} height
 * @param {number} [width]
 */
function addFigure(parent, title, height, width = WIDTH) {
  const figure = d3.select(parent).append("figure");
  const svg = figure.append("svg").attr("width", width).attr("height", height)
    .attr("viewBox", `0 0 ${width} ${height}`).attr("font-family", "sans-serif")
    .attr("font-size", 12).attr("role", "img").attr("aria-label", title);
  svg.append("rect").attr("width", width).attr("height", height).attr("fill", "white");
  svg.append("text").attr("x", 10).attr("y", 19).attr("font-weight", "bold").text(title);
  figure.append("button").text("Save SVG").on("click", () => {
    const text = new XMLSerializer().serializeToString(svg.node());
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
    link.download = title.toLowerCase().replace(/\W+/g, "-") + ".svg";
    link.click();
  });
  return svg;
}

/**
 * @param {any} svg
 * @param {string[]} labels Of the two axes.
 * @param {any} x
 * @param {any} y
 */
function addAxes(svg, labels, x, y) {
  const format = (/** @type {number} */ value) => d3.format(value >= 1e4 ? "~s" : "~g")(value);
  svg.append("g").attr("transform", `translate(0,${HEIGHT - MARGIN.bottom})`)
    .call(d3.axisBottom(x).ticks(7).tickFormat(format));
  svg.append("g").attr("transform", `translate(${MARGIN.left},0)`)
    .call(d3.axisLeft(y).ticks(7).tickFormat(format));
  svg.append("text").attr("x", WIDTH / 2).attr("y", HEIGHT - 10).attr("text-anchor", "middle")
    .text(labels[0]);
  svg.append("text").attr("transform", `translate(16,${HEIGHT / 2}) rotate(-90)`)
    .attr("text-anchor", "middle").text(labels[1]);
}

/**
 * Dots above `top` are left out, and their lines end there.
 * @param {string} parent
 * @param {string[]} labels The title, and those of the two axes.
 * @param {Series[]} series
 * @param {number} [top]
 */
function linePlot(parent, labels, series, top) {
  const dots = series.flatMap((one) => one.dots);
  if (dots.length === 0 || (dots.length === 1 && series[0].bare)) return;
  const named = [...new Map(series.filter((one) => one.label && one.dots.length > 0)
    .map((one) => [one.legend || one.label, one.colour]))];
  const svg = addFigure(parent, labels[0], HEIGHT + 16 * named.length + 4);
  const right = d3.max([...dots.map((dot) => dot.x), ...series.map((one) => one.bound)]);
  const highest = Math.min(top || Infinity, d3.max(dots.map((dot) => dot.y))) * 1.05;
  const x = d3.scaleLinear([0, right || 1], [MARGIN.left, WIDTH - MARGIN.right]).nice();
  const y = d3.scaleLinear([0, highest || 1], [HEIGHT - MARGIN.bottom, MARGIN.top]).nice();
  addAxes(svg, labels.slice(1), x, y);
  const area = svg.append("svg").attr("y", MARGIN.top - 5)
    .attr("height", HEIGHT - MARGIN.top - MARGIN.bottom + 10)
    .append("g").attr("transform", `translate(0,${5 - MARGIN.top})`);
  for (const one of [...series].reverse()) {
    const path = (/** @type {number[][]} */ corners) => area.append("path").attr("fill", "none")
      .attr("stroke", one.colour).attr("d", d3.line()(corners.map(([a, b]) => [x(a), y(b)])));
    path(one.dots.map((dot) => [dot.x, dot.y])).attr("stroke-width", 1.6);
    if (one.bound) {
      path([[one.bound, 0], [one.bound, y.domain()[1]]]).attr("stroke-dasharray", "5 4");
    }
    for (const dot of one.bare ? [] : one.dots) {
      if (dot.interval) path([[dot.x, dot.y - dot.interval], [dot.x, dot.y + dot.interval]]);
      area.append("circle").attr("cx", x(dot.x)).attr("cy", y(dot.y)).attr("fill", one.colour)
        .attr("r", one.dots.length > 1 ? 3 : 5).on("click", dot.click)
        .append("title").text(`${one.label}: ${+dot.x.toPrecision(4)}, ${+dot.y.toPrecision(4)}`);
    }
  }
  named.forEach(([label, colour], index) => {
    const level = HEIGHT + 16 * index + 6;
    svg.append("circle").attr("cx", MARGIN.left).attr("cy", level).attr("r", 4)
      .attr("fill", colour);
    svg.append("text").attr("x", MARGIN.left + 10).attr("y", level + 4).text(label);
  });
}

/**
 * A scale at the figure's right edge, and a caption at its foot.
 * @param {any} svg
 * @param {any} colour A sequential scale.
 * @param {string} caption
 * @param {string} unit
 */
function addColourKey(svg, colour, caption, unit) {
  const [low, high] = colour.domain();
  const right = Number(svg.attr("width"));
  for (let step = 0; step < 40; ++step) {
    svg.append("rect").attr("x", right - 66).attr("y", 290 - 6 * step).attr("width", 12)
      .attr("height", 6.5).attr("fill", colour(low + (high - low) * step / 39));
  }
  svg.append("g").attr("transform", `translate(${right - 54},0)`)
    .call(d3.axisRight(d3.scaleLinear([low, high], [296, 56])).ticks(5));
  svg.append("text").attr("transform", `translate(${right - 8},176) rotate(-90)`)
    .attr("text-anchor", "middle").text(unit);
  svg.append("text").attr("x", 10).attr("y", Number(svg.attr("height")) - 8).text(caption);
}

/**
 * A row for each process, coloured by its state.
 * @param {Timeline} timeline
 */
function timelinePlot(timeline) {
  const svg = addFigure("#details", "Timeline", HEIGHT + 40);
  const x = d3.scaleLinear([0, d3.max(timeline.to)], [100, WIDTH - MARGIN.right]);
  const step = (HEIGHT - MARGIN.top - MARGIN.bottom) / timeline.names.length;
  const colour = (/** @type {number} */ state) =>
    (state === 0 ? "#eee" : d3.schemeTableau10[state - 1]);
  timeline.process.forEach((process, index) => {
    const [from, to] = [x(timeline.from[index]), x(timeline.to[index])];
    svg.append("rect").attr("x", from).attr("width", to - from).attr("height", 0.85 * step)
      .attr("y", MARGIN.top + step * process).attr("fill", colour(timeline.state[index]));
  });
  timeline.names.forEach((name, row) => {
    if (row % Math.ceil(12 / step) !== 0) return;
    svg.append("text").attr("x", 96).attr("y", MARGIN.top + step * (row + 0.4) + 4)
      .attr("text-anchor", "end").text(name);
  });
  svg.append("g").attr("transform", `translate(0,${HEIGHT - MARGIN.bottom})`)
    .call(d3.axisBottom(x).ticks(6));
  svg.append("text").attr("x", WIDTH / 2).attr("y", HEIGHT - 10).text("time (us)");
  [...new Set(timeline.state)].sort().forEach((state, index) => {
    const [left, level] = [60 + 100 * (index % 5), HEIGHT + 16 * Math.floor(index / 5) + 8];
    svg.append("circle").attr("cx", left).attr("cy", level).attr("r", 5).attr("fill", colour(state));
    svg.append("text").attr("x", left + 9).attr("y", level + 4).text(timeline.states[state]);
  });
}

/**
 * @param {number} columns
 * @param {number[]} depths
 */
function depthMap(columns, depths) {
  const svg = addFigure("#details", "Depth of water", HEIGHT);
  const step = Math.min(460 / columns, 296 * columns / depths.length);
  const colour = d3.scaleSequentialSqrt(d3.interpolateBlues).domain([0, d3.max(depths) || 1]);
  depths.forEach((depth, index) => {
    svg.append("rect").attr("x", 20 + step * (index % columns))
      .attr("y", MARGIN.top + step * Math.floor(index / columns)).attr("width", step + 0.5)
      .attr("height", step + 0.5).attr("fill", depth < 0 ? "#ccc" : colour(depth));
  });
  addColourKey(svg, colour, "At the end of the run", "millimetres");
}
