// The groups of nodes: what they did, and where they are.
/* global shown, percentText */
/* exported groupTable, withGroups */
"use strict";

/**
 * Such as "0..3 12", and only the start of a long list.
 * @param {number[]} nodes
 */
function nodeRanges(nodes) {
  const firsts = nodes.filter((node, at) => nodes[at - 1] !== node - 1);
  const lasts = nodes.filter((node, at) => nodes[at + 1] !== node + 1);
  return firsts.slice(0, 8).map((first, at) => (first === lasts[at] ? first : `${first}..${lasts[at]}`)).join(" ") +
    (firsts.length > 8 ? ` \u2026 (${nodes.length} in all)` : "");
}

/**
 * @param {string} parent
 * @param {Record<string, Group>} groups
 */
function groupTable(parent, groups) {
  /** @type {[string, keyof Group, (value: any) => string][]} */
  const all = [
    ["nodes", "nodes", nodeRanges],
    ["read from it (bytes a cycle)", "read_bytes_per_cycle", shown],
    ["written to it (bytes a cycle)", "written_bytes_per_cycle", shown],
    ["bus moves data", "data_share", percentText],
    ["bus turns", "turn_share", percentText],
    ["bus waits for rows", "row_miss_share", percentText],
    ["row hits", "row_hit_rate", percentText],
  ];
  const isKnown = (/** @type {any} */ value) => value !== undefined && value !== null;
  const columns = all.filter(([, field]) => Object.values(groups).some((group) => isKnown(group[field])));
  if (columns.length === 0) return;
  const table = d3.select(parent).append("table").attr("id", "groups");
  const heading = table.append("tr");
  for (const name of ["group", ...columns.map(([text]) => text)]) heading.append("th").text(name);
  for (const [name, group] of Object.entries(groups)) {
    const line = table.append("tr");
    line.append("td").text(name);
    for (const [, field, text] of columns) line.append("td").text(isKnown(group[field]) ? text(group[field]) : "");
  }
}

/**
 * Gives each router the groups of its nodes. As in all other output, a node goes by its smallest.
 * @param {Drawn} drawn
 * @param {Record<string, Group>} groups
 * @returns {Drawn}
 */
function withGroups(drawn, groups) {
  const own = drawn.routers.name.map(() => new Set());
  const named = new Set();
  for (const [name, { nodes }] of Object.entries(groups).sort(([, a], [, b]) => a.nodes.length - b.nodes.length)) {
    for (const node of nodes.filter((one) => !named.has(one))) {
      named.add(node);
      own[drawn.nodes.router[node]].add(name);
    }
  }
  return { ...drawn, routers: { ...drawn.routers, groups: own.map((names) => [...names].join(", ")) } };
}
