// Heat maps of a network's links and routers. Each sort of topology has the form that stays legible.
/* global addFigure, addColourKey, gridFrame, graphPlaces, paintCells */
/* exported heatMaps */
"use strict";

const MAP_WIDTH = 1152;
const HEAT = (/** @type {number} */ share) => d3.interpolateYlOrRd(0.06 + 0.94 * share);

/**
 * @param {Drawn} drawn
 * @param {number} id
 */
function routerName(drawn, id) {
  return drawn.routers.name[id] || `router ${id}`;
}

/**
 * @param {Drawn} drawn
 * @param {number} link
 */
function linkName(drawn, link) {
  return `${routerName(drawn, drawn.links.from[link])} to ${routerName(drawn, drawn.links.to[link])}`;
}

/**
 * Each direction of a link is an arrow of its own, on the right of its way. One that would pass
 * through other routers is an arc.
 * @param {any} svg
 * @param {Drawn} drawn
 * @param {Frame} frame
 * @returns {Painter}
 */
function arrows(svg, drawn, { step, place }) {
  const { links, routers, layout } = drawn;
  const named = layout.kind !== "grid";
  const radius = named ? Math.max(7, Math.min(13, step * 0.3)) : step * 0.17;
  const thickness = Math.max(1.5, Math.min(5, step * 0.1));
  const shapes = links.from.map((from, link) => {
    const [a, b] = [place(from), place(links.to[link])];
    const length = Math.hypot(b[0] - a[0], b[1] - a[1]) || 1;
    const along = [(b[0] - a[0]) / length, (b[1] - a[1]) / length];
    const at = (/** @type {number} */ way, /** @type {number} */ aside) =>
      [a[0] + along[0] * way - along[1] * aside, a[1] + along[1] * way + along[0] * aside];
    const bulge = !named && length > 1.01 * step ? 0.7 * step : 0;
    const [lane, tip] = [thickness * 1.05, length - radius - 1];
    const neck = tip - 2.2 * thickness;
    return {
      link,
      length,
      shaft: `M${at(radius, lane)}Q${at(length / 2, lane + bulge)} ${at(neck, lane)}`,
      head: `M${at(tip, lane)}L${at(neck, 2.1 * thickness)}L${at(neck, 0)}Z`,
    };
  }).sort((one, other) => other.length - one.length);
  const groups = svg.append("g").selectAll("g").data(shapes).join("g");
  groups.append("path").attr("d", (/** @type {any} */ shape) => shape.shaft).attr("fill", "none")
    .attr("stroke-width", thickness);
  groups.append("path").attr("d", (/** @type {any} */ shape) => shape.head).attr("stroke", "none");
  const titles = groups.append("title");
  routers.x.forEach((_, id) => {
    const [x, y] = place(id);
    svg.append("circle").attr("cx", x).attr("cy", y).attr("r", radius).attr("fill", "#555")
      .append("title").text(routerName(drawn, id));
    if (!named) return;
    svg.append("text").attr("x", x).attr("y", y + 3.5).attr("text-anchor", "middle")
      .attr("font-size", radius > 9 ? 11 : 8).attr("fill", "white").text(id);
  });
  return (values, colour) => {
    const of = (/** @type {any} */ shape) => colour(values[shape.link]);
    groups.attr("stroke", of).attr("fill", of);
    if (named) groups.sort((/** @type {any} */ a, /** @type {any} */ b) => values[a.link] - values[b.link]);
    titles.text((/** @type {any} */ { link }) =>
      `${linkName(drawn, link)}: ${+values[link].toPrecision(3)}`);
  };
}

/**
 * A map of the routers for each direction, in which a cell is the link that leaves that router.
 * @param {any} svg
 * @param {Drawn} drawn
 * @param {number} across The panels in a row.
 * @param {number} height Of one.
 * @returns {Painter}
 */
function panels(svg, drawn, across, height) {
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
    return (/** @type {number[]} */ values, /** @type {any} */ colour) =>
      paint(own.map((link) => values[link]), colour);
  });
  return (values, colour) => painters.forEach((paint) => paint(values, colour));
}

/**
 * A cell for each link, in the row of the router that sends and the column of the one that receives.
 * @param {any} svg
 * @param {Drawn} drawn
 * @param {number} side
 * @returns {Painter}
 */
function matrix(svg, drawn, side) {
  const count = drawn.routers.x.length;
  const [left, top] = [62, 36];
  const scale = (/** @type {number} */ start) =>
    d3.scaleLinear([-0.5, count - 0.5], [start, start + side]);
  const [x, y] = [scale(left), scale(top)];
  const ticks = x.ticks(10).filter(Number.isInteger);
  svg.append("rect").attr("x", left).attr("y", top).attr("width", side).attr("height", side)
    .attr("fill", "#e9edf2");
  svg.append("g").attr("transform", `translate(0,${top + side})`)
    .call(d3.axisBottom(x).tickValues(ticks).tickFormat(d3.format("d")));
  svg.append("g").attr("transform", `translate(${left},0)`)
    .call(d3.axisLeft(y).tickValues(ticks).tickFormat(d3.format("d")));
  svg.append("text").attr("x", left + side / 2).attr("y", top + side + 32)
    .attr("text-anchor", "middle").text("to router");
  svg.append("text").attr("transform", `translate(18,${top + side / 2}) rotate(-90)`)
    .attr("text-anchor", "middle").text("from router");
  return paintCells(svg, drawn.links.from.map((from, link) =>
    ({ x: x(drawn.links.to[link]), y: y(from), name: linkName(drawn, link) })),
  Math.max(side / count, 2.5));
}

/**
 * Adds the figure of the links in the form that suits them.
 * @param {Drawn} drawn
 * @returns {[any, Painter]}
 */
function linkFigure(drawn) {
  const { links, routers, layout } = drawn;
  const [columns, rows] = [d3.max(routers.x) + 1, d3.max(routers.y) + 1];
  const far = links.from.filter((from, link) => Math.hypot(routers.x[from] - routers.x[links.to[link]],
    routers.y[from] - routers.y[links.to[link]]) > 1.01).length;
  const add = (/** @type {number} */ height, /** @type {number} */ width) =>
    addFigure("#details", "Link load", height, width);
  const box = { left: 50, top: 44, width: 430, height: 430 };
  const grid = layout.kind === "grid";
  const directed = drawn.ports.length <= 8 && drawn.ports.every((port) => /^\D/.test(port));
  const span = Math.max(columns, rows);
  if (grid && (directed && rows > 1 ? span <= 16 && far <= Math.min(16, 0.15 * links.from.length)
    : span <= 48 && far <= 0.25 * links.from.length)) {
    const side = span <= 16 ? box.width : 900;
    const height = Math.max(260, Math.min(side, side * rows / columns));
    const svg = add(height + 100, side + 140);
    return [svg, arrows(svg, drawn, gridFrame(svg, drawn, { ...box, width: side, height }))];
  }
  if (grid && directed && rows > 1) {
    const across = columns > 40 || drawn.ports.length <= 2 ? 2 : drawn.ports.length <= 4 ? 4 : 3;
    const height = 68 + Math.min(440, ((MAP_WIDTH - 80) / across - 48) * rows / columns);
    const svg = add(Math.max(340, 54 + height * Math.ceil(drawn.ports.length / across)), MAP_WIDTH);
    return [svg, panels(svg, drawn, across, height)];
  }
  if (routers.x.length <= 64 && links.from.length <= (layout.kind === "stages" ? 300 : 130)) {
    const wide = routers.x.length > 20;
    const svg = add(530, wide ? MAP_WIDTH : 570);
    const room = { ...box, left: 20, width: wide ? MAP_WIDTH - 110 : 460 };
    const graph = { ...drawn, layout: { ...layout, kind: grid ? "graph" : layout.kind } };
    return [svg, arrows(svg, graph, graphPlaces(graph, room))];
  }
  const side = routers.x.length > 80 ? 680 : 420;
  const svg = add(side + 110, side + 150);
  return [svg, matrix(svg, drawn, side)];
}

/**
 * Its first stop is the whole measurement, and each of the others a period of the run.
 * @param {any} figure
 * @param {Frames} frames
 * @param {(loads: number[] | null) => void} show
 */
function addSlider(figure, frames, show) {
  const row = figure.append("div").attr("class", "player");
  const button = row.append("button").text("Play");
  const slider = row.append("input").attr("type", "range").attr("min", 0).attr("value", 0)
    .attr("max", frames.loads.length).attr("aria-label", "Period of the run");
  const label = row.append("output");
  const move = (/** @type {number} */ stop) => {
    slider.property("value", stop);
    label.text(stop === 0 ? "the whole measurement"
      : `cycles ${frames.cycles[stop - 1]} to ${frames.cycles[stop]}`);
    // The letters from 0 to Z stand for 0 to 100%.
    show(stop === 0 ? null : Array.from(frames.loads[stop - 1], (one) => (one.charCodeAt(0) - 48) / 42));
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
      const stop = (Number(slider.property("value")) + 1) % (frames.loads.length + 1);
      move(stop);
      if (stop === 0 || !row.node().isConnected) pause();
    }, 300);
  });
  move(0);
}

/** @param {Drawn} drawn */
function occupancyFigure(drawn) {
  const { occupancy } = drawn.routers;
  if (!(d3.max(occupancy) > 0)) return;
  const svg = addFigure("#details", "Queue occupancy", 530);
  const colour = d3.scaleSequential(HEAT).domain([0, d3.max(occupancy)]);
  const box = { left: 50, top: 44, width: 430, height: 430 };
  const ids = occupancy.map((_, id) => id);
  const side = Math.ceil(Math.sqrt(ids.length));
  const grid = drawn.layout.kind === "grid";
  const numbers = d3.range(side);
  const { step, place } = gridFrame(svg, grid ? drawn : {
    ...drawn,
    routers: { ...drawn.routers, x: ids.map((id) => id % side), y: ids.map((id) => Math.floor(id / side)) },
    layout: {
      kind: "grid",
      columns: { x: numbers, y: [], text: numbers.map(String) },
      rows: { x: [], y: numbers, text: d3.range(Math.ceil(ids.length / side)).map(String) },
      planes: { x: [0], y: [Math.ceil(ids.length / side) - 1], text: [`router x + ${side} y`] },
    },
  }, box);
  paintCells(svg, ids.map((id) => ({ x: place(id)[0], y: place(id)[1], name: routerName(drawn, id) })),
    step)(occupancy, colour);
  addColourKey(svg, colour, `The mean number of ${drawn.unit} in each router`, drawn.unit);
}

/**
 * Names the busiest channel, with the number by which a graph or a matrix shows its router.
 * @param {Drawn} drawn
 * @param {string} channel
 * @param {number} load
 */
function bottleneckCaption(drawn, channel, load) {
  if (!(load > 0)) return "No link carried a flit while measuring";
  const id = drawn.routers.name.indexOf(channel.slice(0, channel.lastIndexOf(".")));
  const where = /\.output_node/.test(channel) ? " (to a node, so not drawn)"
    : id >= 0 && /_\d+$/.test(channel) ? ` (from router ${id})` : "";
  return `Bottleneck: ${channel}${where}, at ${+load.toPrecision(4)} flits a cycle`;
}

/**
 * @param {Details} details
 * @param {string} bottleneck
 * @param {number} load
 */
function heatMaps(details, bottleneck, load) {
  if (!details.links || !details.routers || !details.layout) return;
  const drawn = /** @type {Drawn} */ (details);
  if (drawn.links.from.length > 0) {
    const [svg, paint] = linkFigure(drawn);
    const loads = drawn.links.load.map((own) => 100 * own / drawn.copies);
    const highest = details.frames ? Math.max(d3.max(loads), ...details.frames.loads.map((frame) =>
      (d3.max(frame) || "0").charCodeAt(0) * 100 / 42 - 4800 / 42)) : d3.max(loads);
    const colour = d3.scaleSequential(HEAT).domain([0, Math.min(100, 5 * Math.ceil(highest / 5)) || 5]);
    addColourKey(svg, colour, bottleneckCaption(drawn, bottleneck, load), "busy cycles (%)");
    paint(loads, colour);
    if (details.frames && details.frames.loads.length > 1) {
      addSlider(d3.select(svg.node().parentNode), details.frames,
        (shares) => paint(shares ? shares.map((share) => 100 * share) : loads, colour));
    }
  }
  occupancyFigure(drawn);
}
