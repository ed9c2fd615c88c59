// Heat maps of a network's links and routers. Each sort of topology has the form that stays legible.
/* global addFigure, addColourKey, wrapped, setLines, findMark, mapCaption */
/* global shortName, withOwnLabels, gridFrame, graphPlaces, paintCells, addRing, withGroups */
/* exported heatMaps, linkName */
"use strict";

const MAP_WIDTH = 1152;
const HEAT = (/** @type {number} */ share) => d3.interpolateYlOrRd(0.06 + 0.94 * share);

/**
 * @param {Drawn} drawn
 * @param {number} link
 */
function linkName({ links, routers, ports }, link) {
  return `${routers.name[links.from[link]]}.output_${ports[links.port[link]]} to ${routers.name[links.to[link]]}`;
}

/**
 * With the groups of its nodes.
 * @param {Drawn} drawn
 * @param {number} id
 */
function routerText({ routers: { name, groups = [] } }, id) {
  return groups[id] ? `${name[id]} (${groups[id]})` : name[id];
}

/**
 * For each link, its place among those that join the same two routers in its direction.
 * @param {Drawn} drawn
 */
function lanesOf({ links }) {
  const counts = new Map();
  return links.from.map((from, link) => {
    const pair = `${from}>${links.to[link]}`;
    counts.set(pair, (counts.get(pair) || 0) + 1);
    return { pair, lane: counts.get(pair) - 1 };
  }).map(({ pair, lane }) => ({ lane, lanes: Number(counts.get(pair)) }));
}

/**
 * Each direction of a link is an arrow of its own, on the right of its way, and parallel ones lie
 * side by side. One that would pass through other routers is an arc.
 * @param {any} svg
 * @param {Drawn} drawn
 * @param {Mark | null} mark
 * @param {Frame} frame
 * @returns {Painter}
 */
function arrows(svg, drawn, mark, { step, place }) {
  const { links, routers, layout } = drawn;
  const named = layout.kind !== "grid";
  const radius = named ? Math.max(7, Math.min(13, step * 0.3)) : step * 0.17;
  const widest = Math.max(1.5, Math.min(5, step * 0.1));
  const shapes = lanesOf(drawn).map(({ lane, lanes }, link) => {
    const [a, b] = [place(links.from[link]), place(links.to[link])];
    const length = Math.hypot(b[0] - a[0], b[1] - a[1]) || 1;
    const along = [(b[0] - a[0]) / length, (b[1] - a[1]) / length];
    const at = (/** @type {number} */ way, /** @type {number} */ aside) =>
      [a[0] + along[0] * way - along[1] * aside, a[1] + along[1] * way + along[0] * aside];
    const bulge = !named && length > 1.01 * step ? 0.7 * step : 0;
    const thickness = widest / Math.max(1, lanes / 2);
    const [aside, tip] = [thickness * (1.05 + 1.7 * lane), length - radius - 1];
    const neck = tip - 2.2 * thickness;
    return {
      link,
      length,
      thickness,
      shaft: `M${at(radius, aside)}Q${at(length / 2, aside + bulge)} ${at(neck, aside)}`,
      head: `M${at(tip, aside)}L${at(neck, aside + 1.05 * thickness)}L${at(neck, aside - 1.05 * thickness)}Z`,
    };
  }).sort((one, other) => other.length - one.length);
  const groups = svg.append("g").selectAll("g").data(shapes).join("g").attr("class", "link");
  const marked = groups.filter((/** @type {any} */ shape) => mark && shape.link === mark.link);
  const outline = marked.append("g").attr("class", "mark").attr("stroke", "black").attr("fill", "none");
  outline.append("path").attr("d", (/** @type {any} */ shape) => shape.shaft).attr("stroke-linecap", "square")
    .attr("stroke-width", (/** @type {any} */ shape) => shape.thickness + 4);
  outline.append("path").attr("d", (/** @type {any} */ shape) => shape.head).attr("stroke-width", 4);
  groups.append("path").attr("d", (/** @type {any} */ shape) => shape.shaft).attr("fill", "none")
    .attr("stroke-width", (/** @type {any} */ shape) => shape.thickness);
  groups.append("path").attr("d", (/** @type {any} */ shape) => shape.head).attr("stroke", "none");
  const titles = groups.append("title");
  routers.name.forEach((name, id) => {
    const [x, y] = place(id);
    const [text, size] = [named ? shortName(name) : "", radius > 9 ? 11 : 8];
    const half = Math.max(radius, 0.3 * size * text.length + 2);
    svg.append("rect").attr("x", x - half).attr("y", y - radius).attr("width", 2 * half)
      .attr("height", 2 * radius).attr("rx", radius).attr("fill", "#555").append("title").text(routerText(drawn, id));
    if (routers.groups && routers.groups[id] && step >= 48) {
      const [first, more] = wrapped(routers.groups[id], step - 18, 10);
      svg.append("text").attr("class", "group").attr("x", x + 10).attr("y", y - radius - 2).attr("font-size", 10)
        .text(more ? `${first}\u2026` : first);
    }
    if (!named) return;
    svg.append("text").attr("x", x).attr("y", y + 3.5).attr("text-anchor", "middle")
      .attr("font-size", size).attr("fill", "white").attr("pointer-events", "none").text(text);
  });
  if (mark && mark.link < 0) addRing(svg, place(mark.router), radius + 6);
  if (mark && mark.link >= 0) {
    const shaft = outline.select("path").node();
    const { x, y } = shaft.getPointAtLength(shaft.getTotalLength() / 2);
    addRing(svg, [x, y], Math.max(10, Math.min(16, 0.35 * step)));
  }
  return (values, colour) => {
    const of = (/** @type {any} */ shape) => colour(values[shape.link]);
    groups.attr("stroke", of).attr("fill", of);
    if (named) groups.sort((/** @type {any} */ a, /** @type {any} */ b) => values[a.link] - values[b.link]);
    marked.raise();
    titles.text((/** @type {any} */ { link }) =>
      `${linkName(drawn, link)}: ${+values[link].toPrecision(3)}`);
  };
}

/**
 * A map of the routers for each direction, in which a cell is the link that leaves that router.
 * @param {any} svg
 * @param {Drawn} drawn
 * @param {Mark | null} mark
 * @param {number} across The panels in a row.
 * @param {number} height Of one.
 * @returns {Painter}
 */
function panels(svg, drawn, mark, across, height) {
  const width = (MAP_WIDTH - 80) / across;
  const signs = { x_up: "\u2192", x_down: "\u2190", y_up: "\u2191", y_down: "\u2193" };
  const painters = drawn.ports.map((port, index) => {
    const [left, top] = [width * (index % across), 30 + height * Math.floor(index / across)];
    const sign = signs[/** @type {keyof signs} */ (port)] || "";
    svg.append("text").attr("x", left + 24 + width / 2).attr("y", top + 14)
      .attr("text-anchor", "middle").attr("font-weight", "bold").text(`${sign} leaving by ${port}`);
    const { step, place } = gridFrame(svg, drawn,
      { left: left + 42, top: top + 34, width: width - 48, height: height - 68 });
    const own = drawn.links.port.flatMap((one, link) => (one === index ? [link] : []));
    const paint = paintCells(svg, own.map((link) => {
      const [x, y] = place(drawn.links.from[link]);
      return { x, y, name: linkName(drawn, link) };
    }), step);
    if (mark && (mark.link < 0 || own.includes(mark.link))) addRing(svg, place(mark.router), Math.max(8, 0.55 * step));
    return (/** @type {number[]} */ values, /** @type {any} */ colour) =>
      paint(own.map((link) => values[link]), colour);
  });
  return (values, colour) => painters.forEach((paint) => paint(values, colour));
}

/**
 * A cell for each link, in the row of the router that sends and the column of the one that receives.
 * Parallel links each have a strip of it.
 * @param {any} svg
 * @param {Drawn} drawn
 * @param {Mark | null} mark
 * @param {Box} box
 * @returns {Painter}
 */
function matrix(svg, drawn, mark, { left, top, width: side }) {
  const { links, routers } = drawn;
  const count = routers.x.length;
  const scale = (/** @type {number} */ start) =>
    d3.scaleLinear([-0.5, count - 0.5], [start, start + side]);
  const [x, y] = [scale(left), scale(top)];
  const axis = (/** @type {any} */ along) => along.tickValues(namedRouters(routers.name, side / 12))
    .tickFormat((/** @type {number} */ id) => routers.name[id]);
  svg.append("rect").attr("x", left).attr("y", top).attr("width", side).attr("height", side)
    .attr("fill", "#e9edf2");
  svg.append("g").attr("transform", `translate(0,${top + side})`).call(axis(d3.axisBottom(x)))
    .selectAll("text").attr("text-anchor", "end").attr("transform", "translate(-13,9) rotate(-90)");
  svg.append("g").attr("transform", `translate(${left},0)`).call(axis(d3.axisLeft(y)));
  svg.append("text").attr("x", left + side / 2).attr("y", top + side + left - 12)
    .attr("text-anchor", "middle").text("to router");
  svg.append("text").attr("transform", `translate(18,${top + side / 2}) rotate(-90)`)
    .attr("text-anchor", "middle").text("from router");
  const size = Math.max(side / count, 2.5);
  const paint = paintCells(svg, lanesOf(drawn).map((lanes, link) =>
    ({ x: x(links.to[link]), y: y(links.from[link]), name: linkName(drawn, link), ...lanes })), size);
  if (mark) {
    addRing(svg, [x(mark.link < 0 ? mark.router : links.to[mark.link]), y(mark.router)], Math.max(8, 0.8 * size));
  }
  return paint;
}

/**
 * The routers that an axis has room for; if it can, the first of each group, stage or row.
 * @param {string[]} names
 * @param {number} most
 */
function namedRouters(names, most) {
  const ids = names.map((_, id) => id);
  const firsts = ids.filter((id) => names[id].endsWith("_0"));
  let last = -Infinity;
  return (ids.length > most && firsts.length >= 4 ? firsts : ids).filter((id) => {
    if (id - last < ids.length / most) return false;
    last = id;
    return true;
  });
}

/**
 * The room that the routers' names take beside an axis.
 * @param {Drawn} drawn
 */
function nameRoom(drawn) {
  return 12 + 6 * d3.max(drawn.routers.name, (/** @type {string} */ name) => name.length);
}

/**
 * @param {string[]} captions
 * @param {number} width Of the figure.
 */
function captionHeight(captions, width) {
  return 8 + 15 * d3.max(captions, (/** @type {string} */ text) => wrapped(text, width - 20).length);
}

/**
 * Adds the figure of the links in the form that suits them.
 * @param {Subject} subject
 * @param {Drawn} drawn
 * @param {Mark | null} mark
 * @param {string[]} captions The figure has room for the longest.
 * @returns {[any, Painter]}
 */
function linkFigure(subject, drawn, mark, captions) {
  const { links, routers, layout } = drawn;
  const [columns, rows] = [d3.max(routers.x) + 1, d3.max(routers.y) + 1];
  const far = links.from.filter((from, link) => Math.hypot(routers.x[from] - routers.x[links.to[link]],
    routers.y[from] - routers.y[links.to[link]]) > 1.01).length;
  const add = (/** @type {number} */ height, /** @type {number} */ width) =>
    addFigure(subject, "Link load", height + captionHeight(captions, width), width);
  const box = { left: 50, top: 44, width: 430, height: 430 };
  const grid = layout.kind === "grid";
  const directed = drawn.ports.length <= 8 && drawn.ports.every((port) => /^\D/.test(port));
  const span = Math.max(columns, rows);
  if (grid && (directed && rows > 1 ? span <= 16 && far <= Math.min(16, 0.15 * links.from.length)
    : span <= 48 && far <= 0.25 * links.from.length)) {
    const side = span <= 16 ? box.width : 900;
    const height = Math.max(260, Math.min(side, side * rows / columns));
    const svg = add(height + 80, side + 140);
    return [svg, arrows(svg, drawn, mark, gridFrame(svg, drawn, { ...box, width: side, height }))];
  }
  if (grid && directed && rows > 1) {
    const across = columns > 40 || drawn.ports.length <= 2 ? 2 : drawn.ports.length <= 4 ? 4 : 3;
    const height = 68 + Math.min(440, ((MAP_WIDTH - 80) / across - 48) * rows / columns);
    const svg = add(Math.max(310, 34 + height * Math.ceil(drawn.ports.length / across)), MAP_WIDTH);
    return [svg, panels(svg, drawn, mark, across, height)];
  }
  if (routers.x.length <= 64 && links.from.length <= (layout.kind === "stages" ? 300 : 130)) {
    const wide = routers.x.length > 20;
    const svg = add(510, wide ? MAP_WIDTH : 570);
    const room = { ...box, left: 20, width: wide ? MAP_WIDTH - 110 : 460 };
    const graph = { ...drawn, layout: { ...layout, kind: grid ? "graph" : layout.kind } };
    return [svg, arrows(svg, graph, mark, graphPlaces(graph, room))];
  }
  const side = routers.x.length > 80 ? 680 : 420;
  const left = 24 + nameRoom(drawn);
  const svg = add(side + left + 32, side + left + 84);
  return [svg, matrix(svg, drawn, mark, { left, top: 36, width: side, height: side })];
}

/**
 * @param {Frames} frames
 * @returns {Period[]}
 */
function periodsOf({ cycles, loads }) {
  // The letters from 0 to Z stand for 0 to 100%.
  return loads.map((letters, at) => ({
    from: cycles[at],
    to: cycles[at + 1],
    percents: Array.from(letters, (letter) => 100 * (letter.charCodeAt(0) - 48) / 42),
  }));
}

/**
 * Its first stop is the whole measurement, and each of the others a period of the run.
 * @param {any} figure
 * @param {Period[]} periods
 * @param {(stop: number) => void} show
 */
function addSlider(figure, periods, show) {
  const row = figure.append("div").attr("class", "player");
  const button = row.append("button").text("Play");
  const slider = row.append("input").attr("type", "range").attr("min", 0).attr("value", 0)
    .attr("max", periods.length).attr("aria-label", "Period of the run");
  const label = row.append("output");
  const move = (/** @type {number} */ stop) => {
    slider.property("value", stop);
    label.text(stop === 0 ? "the whole measurement" : `cycles ${periods[stop - 1].from} to ${periods[stop - 1].to}`);
    slider.attr("aria-valuetext", label.text());
    show(stop);
  };
  let timer = 0;
  const pause = () => {
    timer = Number(window.clearInterval(timer)) || 0;
    button.text("Play");
  };
  slider.on("input", () => {
    pause();
    move(Number(slider.property("value")));
  });
  button.on("click", () => {
    if (timer) return pause();
    button.text("Pause");
    timer = window.setInterval(() => {
      const stop = (Number(slider.property("value")) + 1) % (periods.length + 1);
      move(stop);
      if (stop === 0 || !row.node().isConnected) pause();
    }, 300);
  });
  move(0);
}

/**
 * Puts routers that have no grid into rows, each of which is labelled with its first.
 * @param {any} svg
 * @param {Drawn} drawn
 * @param {Box} box
 * @returns {Frame}
 */
function listFrame(svg, drawn, box) {
  const names = drawn.routers.name;
  const side = Math.ceil(Math.sqrt(names.length));
  const group = names.findIndex((name, id) => id > 0 && name.endsWith("_0"));
  const columns = group >= side / 2 && group <= 2 * side ? group : side;
  const rows = Math.ceil(names.length / columns);
  const left = nameRoom(drawn);
  const step = Math.min((box.left + box.width - left) / columns, box.height / rows, 72);
  /** @type {Frame["place"]} */
  const place = (id) => [left + step * (id % columns + 0.5), box.top + step * (Math.floor(id / columns) + 0.5)];
  const text = (/** @type {number} */ x, /** @type {number} */ y, /** @type {string} */ anchor) =>
    svg.append("text").attr("x", x).attr("y", y).attr("font-size", 10).attr("text-anchor", anchor);
  for (const row of d3.range(0, rows, Math.ceil(12 / step))) {
    text(left - 4, place(row * columns)[1] + 3, "end").text(names[row * columns]);
  }
  for (const column of d3.range(0, columns, Math.ceil(28 / step))) {
    text(place(column)[0], box.top + step * rows + 12, "middle").text(`+${column}`);
  }
  text(left + step * columns / 2, box.top + step * rows + 28, "middle").attr("font-size", 12)
    .text("routers after the first of the row");
  return { step, place };
}

/**
 * @param {Subject} subject
 * @param {Drawn} drawn
 */
function occupancyFigure(subject, drawn) {
  const { occupancy, name: names } = drawn.routers;
  if (!(d3.max(occupancy) > 0)) return;
  const svg = addFigure(subject, "Queue occupancy", 540);
  const colour = d3.scaleSequential(HEAT).domain([0, d3.max(occupancy)]);
  const frame = drawn.layout.kind === "grid" ? gridFrame : listFrame;
  const { step, place } = frame(svg, drawn, { left: 50, top: 44, width: 430, height: 430 });
  paintCells(svg, names.map((_, id) => ({ x: place(id)[0], y: place(id)[1], name: routerText(drawn, id) })),
    step)(occupancy, colour);
  addColourKey(svg, colour, drawn.unit);
  svg.append("text").attr("x", 10).attr("y", 530)
    .text(`The mean number of ${drawn.unit} in each router, over the ${drawn.measured_cycles} measured cycles.`);
}

/**
 * @param {Subject} subject
 * @param {Drawn} drawn
 * @param {Period[]} periods
 * @param {Mark | null} mark
 */
function linkMap(subject, drawn, periods, mark) {
  const stops = [drawn.links.load.map((own) => 100 * own / drawn.copies), ...periods.map((one) => one.percents)];
  const captions = [null, ...periods].map((period) => mapCaption(drawn, mark, period));
  const [svg, paint] = linkFigure(subject, drawn, mark, captions);
  const { figure, width, height } = svg.datum();
  const highest = d3.max(stops.map((percents) => d3.max(percents)));
  const colour = d3.scaleSequential(HEAT).domain([0, Math.min(100, 5 * Math.ceil(highest / 5)) || 5]);
  addColourKey(svg, colour, "busy cycles (%)");
  const caption = svg.append("g").attr("class", "caption");
  const level = height - captionHeight(captions, width) + 14;
  const show = (/** @type {number} */ stop) => {
    paint(stops[stop], colour);
    setLines(caption, wrapped(captions[stop], width - 20), 10, level);
  };
  if (periods.length > 1) addSlider(figure, periods, show);
  else show(0);
}

/**
 * @param {Subject} subject
 * @param {Details} details
 * @param {Record<string, Group>} groups
 * @param {Limit} [limit]
 */
function heatMaps(subject, details, groups, limit) {
  if (!details.links || !details.routers || !details.layout) return;
  const drawn = withGroups(withOwnLabels(/** @type {Drawn} */ (details)), groups);
  if (drawn.links.from.length > 0) {
    linkMap(subject, drawn, details.frames ? periodsOf(details.frames) : [], findMark(drawn, limit));
  }
  occupancyFigure(subject, drawn);
}
