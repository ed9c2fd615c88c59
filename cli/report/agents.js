// Each agent's round trip against its deadline, and its rate against what it asked for.
/* global COLOURS, rowFigure, addBar, shown */
/* exported agentFigures */
"use strict";

/**
 * Those that have a deadline come first.
 * @param {Point} point
 * @returns {Agent[]}
 */
function agentsOf({ figures }) {
  return Object.keys(figures).flatMap((pointer) => {
    const [, name] = /^\/agents\/(.*)\/missed_deadlines$/.exec(pointer) || [];
    const of = (/** @type {string} */ field) => figures[`/agents/${name}/${field}`];
    return name ? [{
      name,
      trip: ["min", "p50", "mean", "p99", "max"].map((field) => of(`round_trip/${field}`)),
      deadline: of("deadline_cycles"),
      missed: of("missed_deadlines"),
      rate: of("bytes_per_cycle"),
      asked: of("asked_bytes_per_cycle"),
    }] : [];
  }).sort((a, b) => Number(!a.deadline) - Number(!b.deadline));
}

/**
 * @param {any} row
 * @param {number} place
 */
function addGoal(row, place) {
  addBar(row, place - 1.5, place + 1.5, "black", 20).attr("class", "goal").attr("stroke", "white");
}

/**
 * @param {Subject} subject
 * @param {Agent[]} agents
 */
function deadlineFigure(subject, agents) {
  const verdictOf = (/** @type {Agent} */ { trip, deadline, missed }) =>
    (!deadline ? "no deadline" : `deadline ${shown(deadline)}` +
      (missed > 0 ? `: MISSED ${shown(missed)} time${missed === 1 ? "" : "s"}` : trip[4] === undefined ? "" : ": met"));
  const { x, groups } = rowFigure(subject, {
    title: "Round trip against deadline",
    across: "round trip (cycles)",
    most: 1.03 * d3.max(agents.flatMap(({ trip, deadline }) => [trip[4], deadline])),
    legend: { "in time": COLOURS.blue, late: COLOURS.red, deadline: "black" },
    note: "A thin line goes from the least round trip to the greatest, and a bar from the median to the 99th percentile. " +
      "The dot is the mean.",
  }, agents.map((agent) => ({
    labels: [agent.name, verdictOf(agent)],
    remark: agent.trip[4] === undefined ? "no request was answered"
      : `mean ${shown(agent.trip[2])}, 99th percentile ${shown(agent.trip[3])}, max ${shown(agent.trip[4])}`,
    isBad: agent.missed > 0,
  })));
  agents.forEach(({ trip: [min, p50, mean, p99, max], deadline }, row) => {
    if (max !== undefined) {
      for (const [from, to, height] of [[min, max, 2], [p50, p99, 12]]) {
        addBar(groups[row], x(from), x(to), deadline ? COLOURS.blue : COLOURS.pale, height);
        if (deadline && to > deadline) {
          addBar(groups[row], x(Math.max(from, deadline)), x(to), COLOURS.red, height).attr("class", "late");
        }
      }
      groups[row].append("circle").attr("cx", x(mean)).attr("r", 3.5).attr("fill", "white").attr("stroke", "black");
    }
    if (deadline) addGoal(groups[row], x(deadline));
  });
}

/**
 * @param {Subject} subject
 * @param {Agent[]} agents
 */
function rateFigure(subject, agents) {
  const { x, groups } = rowFigure(subject, {
    title: "Achieved against asked rate",
    across: "bytes a cycle",
    most: 1.03 * d3.max(agents.flatMap(({ rate, asked }) => [rate, asked])),
    legend: { achieved: COLOURS.blue, asked: "black" },
    note: "An agent without a mark asks for as much as it can get.",
  }, agents.map(({ name, rate, asked }) => ({
    labels: [name],
    remark: `${shown(rate)}${asked ? ` of ${shown(asked)}` : ""} bytes a cycle` +
      (asked ? ` (${Math.round(100 * rate / asked)}%)` : ""),
  })));
  agents.forEach(({ rate, asked }, row) => {
    if (rate > 0) addBar(groups[row], x(0), x(rate), COLOURS.blue);
    if (asked) addGoal(groups[row], x(asked));
  });
}

/**
 * @param {Subject} subject
 * @param {Point} point
 */
function agentFigures(subject, point) {
  const agents = agentsOf(point);
  if (agents.length === 0) return;
  deadlineFigure(subject, agents);
  const advised = Object.entries((point.explanation || {}).agents || {});
  if (advised.length > 0) {
    d3.select(subject.parent).append("ul").attr("id", "advice").selectAll("li").data(advised).join("li")
      .text((/** @type {[string, {advice: string}]} */ [name, { advice }]) => `For ${name}: ${advice}.`);
  }
  rateFigure(subject, agents);
}
