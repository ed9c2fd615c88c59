// Curves, bars and timelines.
/* global WIDTH, addFigure, wrapped, setLines, addColourKey, shown */
/* exported STYLES, addSymbol, tickText, linePlot, splitPlot, timelinePlot, depthMap */
"use strict";

const HEIGHT = 360;
const MARGIN = { left: 62, right: 18, top: 40, bottom: 44 };

/** @type {Style[]} No two have the same colour, symbol or dashes, so they also differ in grey. */
const STYLES = [
  ["circle", 0, ""], ["square", 0, "7 3"], ["triangle", 0, "2 2"], ["diamond", 0, "9 3 2 3"],
  ["cross", 0, "13 4"], ["triangle", 180, "4 4"], ["star", 0, "9 2 2 2 2 2"], ["cross", 45, "2 5"],
  ["wye", 0, "13 3 5 3"], ["triangle", 90, "5 2 5 7"],
].map(([symbol, turn, dashes], rank) => ({
  colour: d3.schemeCategory10[rank], symbol: String(symbol), turn: Number(turn), dashes: String(dashes),
}));

/**
 * @param {any} parent
 * @param {Style} style
 * @param {number[]} centre
 * @param {number} radius
 * @param {boolean} [hollow]
 */
function addSymbol(parent, { colour, symbol, turn }, [x, y], radius, hollow) {
  const shape = symbol === "circle" ? parent.append("circle").attr("r", radius)
    : parent.append("path").attr("d", d3.symbol().size(Math.PI * radius ** 2)
      .type(d3[`symbol${symbol[0].toUpperCase()}${symbol.slice(1)}`])());
  return shape.attr("transform", `translate(${x},${y}) rotate(${turn})`).attr("stroke", colour)
    .attr("fill", hollow ? "white" : colour);
}

/** @param {number} value */
function tickText(value) {
  return d3.format(value >= 1e4 ? "~s" : "~g")(value);
}

/**
 * @param {any} svg
 * @param {Chart} chart
 * @param {any} x
 * @param {any} y
 */
function addAxes(svg, chart, x, y) {
  svg.append("g").attr("class", "across").attr("transform", `translate(0,${HEIGHT - MARGIN.bottom})`)
    .call(d3.axisBottom(x).ticks(7).tickFormat(tickText));
  svg.append("g").attr("class", "up").attr("transform", `translate(${MARGIN.left},0)`)
    .call(d3.axisLeft(y).ticks(7).tickFormat(tickText));
  svg.append("text").attr("x", WIDTH / 2).attr("y", HEIGHT - 10).attr("text-anchor", "middle")
    .text(chart.across);
  svg.append("text").attr("transform", `translate(16,${HEIGHT / 2}) rotate(-90)`)
    .attr("text-anchor", "middle").text(chart.up);
}

/**
 * @param {any} area
 * @param {Chart} chart
 * @param {Series} series
 * @param {any} x
 * @param {any} y
 */
function addSeries(area, chart, { label, style, dots, bare, bound, saturation }, x, y) {
  const group = area.append("g").attr("class", "series");
  const path = (/** @type {number[][]} */ corners) => group.append("path").attr("fill", "none")
    .attr("stroke", style.colour).attr("d", d3.line()(corners.map(([a, b]) => [x(a), y(b)])));
  const [right, top] = [x.domain()[1], y.domain()[1]];
  path(dots.map((dot) => [dot.x, dot.y])).attr("stroke-width", 1.6)
    .attr("stroke-dasharray", style.dashes || null);
  if (bound) path([[bound, 0], [bound, top]]).attr("stroke-dasharray", "1 4").attr("stroke-width", 1.5);
  if (saturation) {
    const [from, to] = chart.saturation === "up" ? [[0, saturation], [right, saturation]]
      : [[saturation, 0], [saturation, top]];
    path([from, to]).attr("stroke-width", 0.7);
    addSymbol(group, style, [x(to[0]), y(to[1])], 5, true).attr("class", "saturation")
      .attr("stroke-width", 1.6).append("title").text(`${label}: saturation at ${shown(saturation)}`);
  }
  for (const dot of bare ? [] : dots) {
    if (dot.interval) path([[dot.x, dot.y - dot.interval], [dot.x, dot.y + dot.interval]]);
    addSymbol(group, style, [x(dot.x), y(dot.y)], dots.length > 1 ? 3 : 5).attr("class", "dot")
      .on("click", dot.click).append("title").text(`${label}: ${shown(dot.x)}, ${shown(dot.y)}`);
  }
}

/**
 * @param {Subject} subject
 * @param {Chart} chart
 * @param {Series[]} series
 */
function linePlot(subject, chart, series) {
  const dots = series.flatMap((one) => one.dots);
  if (dots.length === 0 || (dots.length === 1 && series[0].bare)) return;
  const legend = [...new Map(series.filter((one) => one.label).map((one) => [one.legend || one.label, one.style]))]
    .map(([label, style]) => ({ style, lines: wrapped(label, WIDTH - 70) }));
  const notes = [
    ...chart.notes || [],
    ...dots.some((dot) => dot.interval) ? ["Bars are 95% intervals."] : [],
  ];
  const key = notes.length > 0 ? wrapped(notes.join(" "), WIDTH - 20, 11) : [];
  const svg = addFigure(subject, chart.title,
    HEIGHT + 15 * key.length + d3.sum(legend.map(({ lines }) => 15 * lines.length + 2)) + 8);
  const marks = series.map((one) => one.saturation);
  const right = d3.max([...dots.map((dot) => dot.x), ...series.map((one) => one.bound),
    ...chart.saturation === "across" ? marks : []]);
  const highest = Math.min(chart.top || Infinity, d3.max([...dots.map((dot) => dot.y + Math.min(dot.interval || 0, dot.y / 2)),
    ...chart.saturation === "up" ? marks : []])) * 1.05;
  const x = d3.scaleLinear([0, right || 1], [MARGIN.left, WIDTH - MARGIN.right]).nice();
  const y = d3.scaleLinear([0, highest || 1], [HEIGHT - MARGIN.bottom, MARGIN.top]).nice();
  addAxes(svg, chart, x, y);
  const area = svg.append("svg").attr("y", MARGIN.top - 9).attr("width", WIDTH)
    .attr("height", HEIGHT - MARGIN.top - MARGIN.bottom + 14)
    .append("g").attr("transform", `translate(0,${9 - MARGIN.top})`);
  for (const one of [...series].reverse()) addSeries(area, chart, one, x, y);
  setLines(svg.append("g").attr("font-size", 11).attr("fill", "#555"), key, 10, HEIGHT + 8);
  let level = HEIGHT + 15 * key.length + 8;
  for (const { style, lines } of legend) {
    const entry = svg.append("g").attr("class", "legend");
    if (series.some((one) => one.label && one.dots.length > 1)) {
      entry.append("path").attr("d", `M10,${level}h44`).attr("stroke", style.colour)
        .attr("stroke-width", 1.6).attr("stroke-dasharray", style.dashes || null);
    }
    addSymbol(entry, style, [32, level], 4);
    setLines(entry, lines, 60, level + 4);
    level += 15 * lines.length + 2;
  }
}

/**
 * @param {Subject} subject
 * @param {Record<string, number>} latency
 */
function splitPlot(subject, latency) {
  const parts = Object.entries({
    source: "waiting at the source",
    pipeline: "router pipelines",
    links: "links",
    serialisation: "serialisation",
    channel: "waiting for a channel",
    credit: "waiting for a credit",
    switch: "waiting for the switch",
    deflection: "detours",
  }).filter(([key]) => key + "_cycles" in latency)
    .map(([key, name]) => ({ name, cycles: latency[key + "_cycles"] / latency.packets }));
  const svg = addFigure(subject, "Where the mean latency goes", HEIGHT + 8);
  const width = d3.scaleLinear([0, d3.max(parts.map((part) => part.cycles))], [0, 300]);
  parts.forEach(({ name, cycles }, index) => {
    const level = 52 + 252 * index / (parts.length - 1);
    svg.append("text").attr("x", 150).attr("y", level + 18).attr("text-anchor", "end").text(name);
    svg.append("rect").attr("x", 158).attr("y", level).attr("width", width(cycles))
      .attr("height", 28).attr("fill", STYLES[/^(waiting|detours)/.test(name) ? 1 : 0].colour);
    svg.append("text").attr("x", 164 + width(cycles)).attr("y", level + 18)
      .text(`${shown(cycles)} cycles`);
  });
}

/**
 * A row for each process, coloured and hatched by its state.
 * @param {Subject} subject
 * @param {Timeline} timeline
 */
function timelinePlot(subject, timeline) {
  const states = [...new Set(timeline.state)].sort((a, b) => a - b);
  const svg = addFigure(subject, "Timeline", HEIGHT + 18 * Math.ceil(states.length / 4) + 8);
  const x = d3.scaleLinear([0, d3.max(timeline.to)], [100, WIDTH - MARGIN.right]);
  const step = (HEIGHT - MARGIN.top - MARGIN.bottom) / timeline.names.length;
  const hatches = ["", "", "M0,6L6,0", "M0,0L6,6", "M0,3h6", "M3,0v6", "M0,6L6,0M0,0L6,6", "M0,3h6M3,0v6", "M2,3h2"];
  states.forEach((state, index) => {
    const pattern = svg.append("pattern").attr("id", `state-${state}`).attr("width", 6).attr("height", 6)
      .attr("patternUnits", "userSpaceOnUse");
    pattern.append("rect").attr("width", 6).attr("height", 6)
      .attr("fill", state === 0 ? "#eee" : d3.schemeTableau10[state - 1]);
    pattern.append("path").attr("d", hatches[state % hatches.length]).attr("stroke", "white");
    const [left, level] = [20 + 136 * (index % 4), HEIGHT + 18 * Math.floor(index / 4)];
    svg.append("rect").attr("x", left).attr("y", level).attr("width", 18).attr("height", 12)
      .attr("fill", `url(#state-${state})`);
    svg.append("text").attr("x", left + 22).attr("y", level + 10).text(timeline.states[state]);
  });
  timeline.process.forEach((process, index) => {
    const [from, to] = [x(timeline.from[index]), x(timeline.to[index])];
    svg.append("rect").attr("x", from).attr("width", to - from).attr("height", 0.85 * step)
      .attr("y", MARGIN.top + step * process).attr("fill", `url(#state-${timeline.state[index]})`);
  });
  timeline.names.forEach((name, row) => {
    if (row % Math.ceil(12 / step) !== 0) return;
    svg.append("text").attr("x", 96).attr("y", MARGIN.top + step * (row + 0.4) + 4)
      .attr("text-anchor", "end").text(name);
  });
  svg.append("g").attr("transform", `translate(0,${HEIGHT - MARGIN.bottom})`)
    .call(d3.axisBottom(x).ticks(6));
  svg.append("text").attr("x", WIDTH / 2).attr("y", HEIGHT - 10).text("time (us)");
}

/**
 * @param {Subject} subject
 * @param {number} columns
 * @param {number[]} depths
 */
function depthMap(subject, columns, depths) {
  const svg = addFigure(subject, "Depth of water", HEIGHT);
  const step = Math.min(460 / columns, 296 * columns / depths.length);
  const colour = d3.scaleSequentialSqrt(d3.interpolateBlues).domain([0, d3.max(depths) || 1]);
  depths.forEach((depth, index) => {
    svg.append("rect").attr("x", 20 + step * (index % columns))
      .attr("y", MARGIN.top + step * Math.floor(index / columns)).attr("width", step + 0.5)
      .attr("height", step + 0.5).attr("fill", depth < 0 ? "#ccc" : colour(depth));
  });
  addColourKey(svg, colour, "millimetres");
  svg.append("text").attr("x", 10).attr("y", HEIGHT - 8).text("At the end of the run");
}
