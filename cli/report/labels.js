// Short names beside the designs of the Pareto front, for as many as have room.
/* global COLOURS, PLOT, textWidth */
/* exported addLabels */
"use strict";

const MOST_LABELS = 60;

/**
 * Designs that set the same keys go by their values alone.
 * @param {any} svg
 * @param {Spot[]} named
 * @param {Spot[]} obstacles
 * @param {Projection} projection
 * @returns {string} A note on how to read the labels.
 */
function addLabels(svg, named, obstacles, { across, up }) {
  const keysOf = (/** @type {Spot} */ { entry }) => (entry.label.match(/[^ =]+(?==)/g) || []).join(", ");
  const keys = named.length > 0 && named.every((spot) => keysOf(spot) === keysOf(named[0])) ? keysOf(named[0]) : "";
  // The side of the front that no design reaches is tried first.
  const [side, level] = [across.measure.goal === "max" ? 1 : -1, up.measure.goal === "max" ? -1 : 1];
  const offsets = [[side, level], [side, 0], [-side, level], [-side, -level], [-side, 0]];
  const taken = obstacles.map(({ x, y }) => ({ x, y, half: 4 }));
  const group = svg.append("g").attr("class", "labels").attr("font-size", 11).attr("fill", COLOURS.blue).attr("text-anchor", "middle");
  for (const spot of named.filter((_, at) => at % Math.ceil(named.length / MOST_LABELS) === 0)) {
    const text = keys ? spot.entry.label.replace(/ [^ =]+=/g, ", ").replace(/^[^ =]+=/, "") : spot.entry.label;
    const half = textWidth(text, 11) / 2;
    const box = offsets.map(([dx, dy]) => ({ x: spot.x + dx * (half + 13), y: spot.y + 14 * dy, half, dx, dy }))
      .find(({ x, y }) => x - half > PLOT.left && x + half < PLOT.right && y - 6 > PLOT.top && y + 6 < PLOT.bottom &&
        taken.every((other) => Math.abs(other.x - x) > other.half + half || Math.abs(other.y - y) > (other.half > 4 ? 14 : 9)));
    if (!box) continue;
    taken.push({ ...box, half: half + 14 });
    group.append("path").attr("d", `M${spot.x},${spot.y}l${13 * box.dx},${12 * box.dy}`).attr("stroke", COLOURS.blue).attr("stroke-width", 0.6);
    group.append("text").attr("x", box.x).attr("y", box.y + 4).text(text);
  }
  return keys && taken.length > obstacles.length ? `The labels give ${keys}.` : "";
}
