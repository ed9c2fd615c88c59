// How a design stands to the Pareto front, and the marks that say so.
/* global COLOURS */
/* exported STANDINGS, standingOf, addMarks */
"use strict";

/** @param {number} r */
const circlePath = (r) => `m${-r},0a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`;

/** @param {number} r */
const crossPath = (r) => `m${-r},${-r}l${2 * r},${2 * r}m0,${-2 * r}l${-2 * r},${2 * r}`;

/** @param {number} r */
const diamondPath = (r) => `m${-r},0l${r},${-r}l${r},${r}l${-r},${r}z`;

/**
 * From the top layer down. They also differ in grey.
 * @type {Record<string, Standing>}
 */
const STANDINGS = {
  front: { name: "front", text: "on the front", path: circlePath, size: 1.6, colour: COLOURS.blue, isFilled: true },
  aside: { name: "aside", text: "on the front by other goals", path: circlePath, size: 1.3, colour: "#62a0ea", isFilled: true },
  unsound: { name: "unsound", text: "not sound", path: crossPath, size: 1, colour: "#d9434e" },
  beaten: { name: "beaten", text: "beaten", path: circlePath, size: 0.85, colour: "#a0a0a0", isFilled: true },
  excluded: { name: "excluded", text: "excluded", path: diamondPath, size: 1.25, colour: "#dfb25e" },
  unfit: { name: "unfit", text: "outside the filter", path: circlePath, size: 0.8, colour: "#e2e2e2", isFilled: true },
};

/** @param {Candidate} candidate */
function standingOf({ on_front: isOnFront, unsound, excluded }) {
  return STANDINGS[unsound ? "unsound" : excluded ? "excluded" : isOnFront ? "front" : "beaten"];
}

/**
 * A triangle that points the way to what lies beyond the axes.
 * @param {number[]} direction
 */
function arrowPath([dx, dy]) {
  const [x, y] = [dx, dy].map((part) => Math.round(3.5 * part / Math.hypot(dx, dy) * 10) / 10);
  return `m${x},${y}l${-2 * x - y},${-2 * y + x}l${2 * y},${-2 * x}z`;
}

/**
 * All the marks are one path, and those on the same pixel are drawn once, so their number does not slow the page.
 * @param {any} parent
 * @param {Standing} standing
 * @param {{x: number, y: number, beyond?: number[]}[]} spots
 * @param {number} radius
 */
function addMarks(parent, { name, path, size, colour, isFilled }, spots, radius) {
  const shape = path(+(size * radius).toFixed(1));
  const marks = spots.map(({ x, y, beyond }) => `M${Math.round(x)},${Math.round(y)}${beyond ? arrowPath(beyond) : shape}`);
  return parent.append("path").attr("class", name).attr("d", [...new Set(marks)].join(""))
    .attr("fill", isFilled ? colour : "none").attr("stroke", isFilled ? "none" : colour);
}
