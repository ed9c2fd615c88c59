// What a run of tasks took its time for.
/* global COLOURS, rowFigure, addBar, percentText */
/* exported pathFigure, resourceFigure */
"use strict";

/**
 * @param {Subject} subject
 * @param {CriticalPath} path
 * @param {Point["figures"]} figures
 */
function pathFigure(subject, path, figures) {
  const parts = [
    { name: "waiting", colour: COLOURS.pale, cycles: path.waiting_cycles },
    { name: "computing", colour: COLOURS.blue, cycles: path.computing_cycles },
    { name: "transfer", colour: COLOURS.orange, cycles: path.transfer_cycles },
  ];
  const split = (/** @type {(cycles: number[]) => number} */ of) => parts.filter(({ cycles }) => of(cycles) > 0)
    .map(({ name, cycles }) => `${name} ${of(cycles)}`).join(", ") || "no time";
  // The figures can be means of several runs, whereas the path is that of the first.
  const total = d3.sum(parts.flatMap(({ cycles }) => cycles));
  const ns = total * figures["/completion_ns"] / figures["/completion_cycles"];
  const count = d3.sum(path.tasks);
  const { x, groups } = rowFigure(subject, {
    title: `Critical path: ${total} cycles${ns ? ` (${+ns.toPrecision(10)} ns)` : ""}`,
    across: "cycle",
    most: total,
    legend: Object.fromEntries(parts.map(({ name, colour }) => [name, colour])),
    note: `In cycles: ${split(d3.sum)}. A task waits for its initiator or for its earliest cycle.` +
      (count > path.tasks.length ? ` The ${count} tasks are merged into ${path.tasks.length} rows. A row of several ` +
        "names its longest task, and its bar has the sums of all. traffic.task_log=FILE lists every task." : ""),
  }, path.tasks.map((tasks, row) => ({
    labels: [(tasks > 1 ? `${tasks} tasks, longest ` : "") + path.name[row], path.node[row], path.operation[row]],
    remark: split((cycles) => cycles[row]),
  })));
  let reached = 0;
  groups.forEach((group, row) => {
    for (const { name, colour, cycles } of parts.filter((part) => part.cycles[row] > 0)) {
      addBar(group, x(reached), x(reached + cycles[row]), colour).attr("class", name);
      reached += cycles[row];
    }
  });
}

/**
 * @param {Subject} subject
 * @param {string[]} names
 * @param {number[]} uses
 */
function resourceFigure(subject, names, uses) {
  const { x, groups } = rowFigure(subject, {
    title: "Use of the resources",
    across: "time in use (%)",
    most: 100,
    note: "Of each kind of resource, this is the busiest. The busiest link's use includes the time for which it was held up.",
  }, names.map((name, row) => ({ labels: [name], remark: percentText(uses[row]) })));
  groups.forEach((group, row) => addBar(group, x(0), x(100 * uses[row]), COLOURS.blue));
}
