// Figures that carry all their styles and say what they show, so that each can be saved as it is.
/* exported WIDTH, addFigure, textWidth, wrapped, setLines, addColourKey, shown */
"use strict";

const WIDTH = 570;
const LINE_HEIGHT = 15;
const RULER = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

/** @param {any} value */
function shown(value) {
  if (typeof value !== "number") return value === undefined ? "" : value;
  return Number.isInteger(value) || value >= 1e4 ? Math.round(value) : +value.toPrecision(4);
}

/**
 * It leaves room for another viewer's font.
 * @param {string} text
 * @param {number} [size] Of the font.
 */
function textWidth(text, size = 12) {
  RULER.font = `${size}px sans-serif`;
  return 1.05 * RULER.measureText(text).width;
}

/**
 * Breaks a text into lines, at spaces where it can.
 * @param {string} text
 * @param {number} width
 * @param {number} [size] Of the font.
 */
function wrapped(text, width, size = 12) {
  const fits = (/** @type {string} */ line) => textWidth(line, size) <= width;
  const lines = [""];
  for (const word of text.split(" ")) {
    const last = lines.length - 1;
    if (lines[last] && fits(`${lines[last]} ${word}`)) {
      lines[last] += ` ${word}`;
      continue;
    }
    if (lines[last]) lines.push("");
    for (const letter of word) {
      if (!fits(lines[lines.length - 1] + letter)) lines.push("");
      lines[lines.length - 1] += letter;
    }
  }
  return lines;
}

/**
 * Makes these lines the only text of a group.
 * @param {any} group
 * @param {string[]} lines
 * @param {number} left
 * @param {number} level Of the first.
 */
function setLines(group, lines, left, level) {
  group.selectAll("text").data(lines).join("text").attr("x", left)
    .attr("y", (/** @type {string} */ _, /** @type {number} */ at) => level + LINE_HEIGHT * at)
    .text((/** @type {string} */ line) => line);
}

/**
 * Returns a group to draw in. Its first 30 units of height are taken by the heading.
 * @param {Subject} subject
 * @param {string} title
 * @param {number} height
 * @param {number} [width]
 */
function addFigure(subject, title, height, width = WIDTH) {
  const about = subject.about.flatMap((text) => wrapped(text, width - 20, 11));
  const below = LINE_HEIGHT * about.length;
  const figure = d3.select(subject.parent).append("figure");
  const svg = figure.append("svg").attr("width", width).attr("height", height + below)
    .attr("viewBox", `0 0 ${width} ${height + below}`).attr("font-family", "sans-serif")
    .attr("font-size", 12).attr("role", "img").attr("aria-label", title);
  svg.append("rect").attr("width", width).attr("height", height + below).attr("fill", "white");
  svg.append("text").attr("x", 10).attr("y", 19).attr("font-weight", "bold").text(title);
  setLines(svg.append("g").attr("class", "about").attr("font-size", 11).attr("fill", "#555"), about, 10, 37);
  figure.append("button").text("Save SVG").attr("aria-label", `Save SVG: ${title}`).on("click", () => {
    const text = new XMLSerializer().serializeToString(svg.node());
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
    link.download = `${title} ${subject.name}`.trim().toLowerCase().replace(/\W+/g, "-").slice(0, 120) + ".svg";
    link.click();
  });
  return svg.append("g").attr("transform", `translate(0,${below})`).datum({ figure, width, height });
}

/**
 * A scale at the figure's right edge.
 * @param {any} svg
 * @param {any} colour A sequential scale.
 * @param {string} unit
 */
function addColourKey(svg, colour, unit) {
  const [low, high] = colour.domain();
  const right = svg.datum().width;
  for (let step = 0; step < 40; ++step) {
    svg.append("rect").attr("x", right - 66).attr("y", 290 - 6 * step).attr("width", 12)
      .attr("height", 6.5).attr("fill", colour(low + (high - low) * step / 39));
  }
  svg.append("g").attr("transform", `translate(${right - 54},0)`)
    .call(d3.axisRight(d3.scaleLinear([low, high], [296, 56])).ticks(5));
  svg.append("text").attr("transform", `translate(${right - 8},176) rotate(-90)`)
    .attr("text-anchor", "middle").text(unit);
}
