// The pointer over the Pareto front: it names the nearest design, a click chooses that, and a drag zooms.
/* global PLOT, GUTTER, shown */
/* exported addPointer */
"use strict";

/**
 * @param {any} tip
 * @param {Entry} entry
 * @param {number} others At the same place.
 * @param {FrontMeasure[]} measures
 */
function fillTip(tip, entry, others, measures) {
  tip.selectAll("*").remove();
  tip.append("strong").text(entry.label);
  tip.append("div").text(`${entry.rank === null ? "" : `rank ${entry.rank}, `}${entry.verdict}`);
  measures.forEach(({ label }, index) => {
    if (entry.values[index] !== null) tip.append("div").text(`${label}: ${shown(entry.values[index])}`);
  });
  if (!entry.design) tip.append("div").append("em").text("Its points are not in this page.");
  if (others > 0) tip.append("em").text(`${others} more at this place`);
}

/**
 * Returns a function that rings a design, or none.
 * @param {{svg: any, spots: Spot[]}} drawn
 * @param {View} view
 * @param {(entry: Entry) => void} onClick
 * @param {(across: number[], up: number[]) => void} onZoom
 */
function addPointer({ svg, spots }, view, onClick, onZoom) {
  const { figure } = svg.datum();
  const tip = figure.append("div").attr("class", "tip").property("hidden", true);
  const ring = svg.append("circle").attr("class", "ring").attr("fill", "none").attr("stroke", "black").attr("stroke-width", 1.5);
  const showRing = (/** @type {Spot | undefined} */ spot) =>
    (spot ? ring.attr("cx", spot.x).attr("cy", spot.y).attr("r", view.areFew ? 12 : 8) : ring.attr("r", 0));
  const nearest = () => {
    const [x, y] = d3.mouse(svg.node());
    // The front's marks are larger, and among others that are as near the first is on top.
    const distance = (/** @type {Spot} */ spot) => Math.hypot(spot.x - x, spot.y - y) - (spot.entry.on_front ? 3 : 0);
    const spot = spots[d3.scan(spots.map(distance))];
    return spot && distance(spot) < 14 ? spot : undefined;
  };
  const point = (/** @type {Spot | undefined} */ spot) => {
    showRing(spot);
    tip.property("hidden", !spot);
    area.selectAll(".overlay").attr("cursor", spot && spot.entry.design ? "pointer" : "crosshair");
    if (!spot) return;
    fillTip(tip, spot.entry, spots.filter(({ x, y }) => Math.hypot(spot.x - x, spot.y - y) < 1).length - 1, view.measures);
    const [x, y] = d3.mouse(figure.node());
    const left = Math.max(0, Math.min(x + 16, figure.node().clientWidth - tip.node().offsetWidth));
    tip.style("left", `${left}px`).style("top", `${y + 16}px`);
  };
  const margin = 2 * GUTTER;
  /** @type {Spot | undefined} */
  let pressed;
  const onRelease = () => {
    if (d3.event.sourceEvent.type !== "mouseup") return;
    const [[left, top], [right, bottom]] = d3.event.selection || [[0, 0], [0, 0]];
    area.call(brush.move, null);
    // A drag of a few pixels is a click by a hand that shook.
    if (right - left > 5 && bottom - top > 5) {
      onZoom([left, right].map(view.across.scale.invert), [bottom, top].map(view.up.scale.invert));
    } else if (pressed) {
      onClick(pressed.entry);
    }
  };
  const brush = d3.brush().extent([[PLOT.left - margin, PLOT.top - margin], [PLOT.right + margin, PLOT.bottom + margin]])
    .touchable(false).on("start", () => (pressed = nearest())).on("end", onRelease);
  const area = svg.append("g").call(brush).on("mousemove", () => point(nearest())).on("mouseleave", () => point(undefined));
  return (/** @type {Entry | undefined} */ entry) => showRing(spots.find((spot) => spot.entry === entry));
}
