// What the reader types above a column, as a test of that column's cells.
/* global shown */
/* exported numberFilter, textFilter */
"use strict";

/** @type {Record<string, (value: number, limit: number) => boolean>} */
const RELATIONS = {
  "<": (value, limit) => value < limit,
  "<=": (value, limit) => value <= limit,
  ">": (value, limit) => value > limit,
  ">=": (value, limit) => value >= limit,
  "=": (value, limit) => value === limit || shown(value) === limit,
  "!=": (value, limit) => !RELATIONS["="](value, limit),
};

/**
 * With the prefixes that the axes have, as in 20k. Any other text gives NaN.
 * @param {string} text
 */
function typedNumber(text) {
  return text ? Number(text.replace(/[kMG]$/, (prefix) => `e${3 + 3 * "kMG".indexOf(prefix)}`)) : NaN;
}

/**
 * Conditions such as `<40`, `>=2 <8` or `2..8`, all of which must hold.
 * @param {string} text
 * @returns {CellTest | undefined} Nothing, if the text is no such thing.
 */
function numberFilter(text) {
  const terms = text.replace(/([^\s.]\S*?|\.\d+)\s*\.\.\s*/g, ">=$1 <=").replace(/([<>=])\s+/g, "$1").trim().split(/\s+/);
  const conditions = terms.map((term) => {
    const [, relation = "=", limit] = /^([<>!]=|[<>=])?(.*)$/.exec(term) || [];
    return { holds: RELATIONS[relation], limit: typedNumber(limit) };
  });
  if (conditions.some(({ limit }) => Number.isNaN(limit))) return undefined;
  return (value) => value !== undefined && conditions.every(({ holds, limit }) => holds(value, limit));
}

/**
 * A word that a text must contain. If the text has `router.vcs=4`, then `vcs>2` and `vcs=1,4` test that value.
 * @param {string} word
 * @returns {(text: string) => boolean}
 */
function wordTest(word) {
  const [, key, relation, wanted] = /^([^<>!=]+)([<>!]=|[<>=])([^=].*)$/.exec(word) || [];
  const contains = (/** @type {string} */ text) => text.toLowerCase().includes(word.toLowerCase());
  if (!key) return contains;
  const choices = [wanted, ...wanted.split(",")];
  return (text) => {
    const assignment = text.split(" ").find((one) => `.${one}`.includes(`.${key}=`));
    if (!assignment) return contains(text);
    const value = assignment.slice(assignment.indexOf("=") + 1);
    if (/[<>]/.test(relation)) return RELATIONS[relation](Number(value), typedNumber(wanted));
    return choices.some((one) => one === value || typedNumber(one) === Number(value)) === (relation === "=");
  };
}

/**
 * Words, all of which must fit, but for those after a `!`, which must not.
 * @param {string} text
 * @returns {CellTest}
 */
function textFilter(text) {
  const tests = text.replace(/\s*([<>!]=|[<>=])\s*/g, "$1").split(/\s+/).filter((word) => word !== "!")
    .map((word) => ({ fits: wordTest(word.replace(/^!/, "")), isWanted: !word.startsWith("!") }));
  return (value = "") => tests.every(({ fits, isWanted }) => fits(String(value)) === isWanted);
}
