// A table of any length that sorts and filters. Only one page of its rows is in the document.
/* global shown, tickText, numberFilter, textFilter */
/* exported onPress, listing */
"use strict";

/**
 * Enter and the space bar do what a click does.
 * @param {any} element
 * @param {() => void} action
 */
function onPress(element, action) {
  return element.attr("tabindex", 0).on("click", action).on("keydown", () => {
    if (d3.event.key !== "Enter" && d3.event.key !== " ") return;
    d3.event.preventDefault();
    action();
  });
}

/**
 * Numbers within texts count by their value, and empty cells come last in either order.
 * @template Item
 * @param {Item[]} items
 * @param {Column<Item>} column
 * @param {number} sign
 */
function sortedBy(items, column, sign) {
  const { compare } = new Intl.Collator("en", { numeric: true });
  return items.map((item) => ({ item, value: column.value(item) })).sort(({ value: a }, { value: b }) =>
    Number(a === undefined) - Number(b === undefined) ||
      sign * (typeof a === "number" && typeof b === "number" ? a - b : compare(a, b))).map(({ item }) => item);
}

/**
 * Adds the box for a column's filter. Returns a function that reads it.
 * @template Item
 * @param {any} cell
 * @param {Column<Item>} column
 * @param {Item[]} items
 * @param {string} id
 */
function addFilterBox(cell, column, items, id) {
  const values = [...new Set(items.map(column.value))].filter((value) => value !== undefined);
  const isNumeric = values.every((value) => typeof value === "number");
  const box = cell.append("input").attr("type", "search").attr("aria-label", `Filter: ${column.name}`)
    .attr("placeholder", isNumeric ? `<${tickText(+d3.median(values).toPrecision(2))}` : "words");
  if (!isNumeric && values.length <= 20) {
    box.attr("list", id);
    cell.append("datalist").attr("id", id).selectAll("option").data(values).join("option").attr("value", String);
  }
  return () => {
    const text = box.property("value").trim();
    const test = text ? (isNumeric ? numberFilter : textFilter)(text) : () => true;
    box.attr("aria-invalid", !test);
    return { column, text, test };
  };
}

/**
 * @template Item
 * @param {Listing<Item>} list
 */
function listing({ id, noun, items, columns: all, pageRows, decorate, onFilter = () => {} }) {
  const columns = all.filter((column) => items.some((item) => column.value(item) !== undefined));
  const table = d3.select(`#${id}`);
  const [head, body] = [table.append("thead"), table.append("tbody")];
  const pager = d3.select(`#${id}-pager`).property("hidden", items.length < 2);
  const addCell = (/** @type {any} */ line, /** @type {string} */ tag, /** @type {Column<Item>} */ { isText }) =>
    line.append(tag).attr("class", isText ? "text" : null);
  let [sorted, matching, first, complaint] = [items, items, 0, ""];

  const showFrom = (/** @type {number} */ row) => {
    first = row;
    const page = matching.slice(first, first + pageRows);
    body.selectAll("tr").remove();
    for (const item of page) {
      const line = body.append("tr").datum(item);
      for (const column of columns) addCell(line, "td", column).text(shown(column.value(item)));
      decorate(line, item);
    }
    const isPaged = matching.length > pageRows;
    previous.property("hidden", !isPaged).property("disabled", first === 0);
    next.property("hidden", !isPaged).property("disabled", first + pageRows >= matching.length);
    count.text(`${isPaged ? `${first + 1} to ${first + page.length} of ` : ""}` +
      `${matching.length < items.length ? `${matching.length} that fit, of ` : ""}${items.length} ${noun}.${complaint}`);
  };
  const previous = pager.append("button").text("Previous").on("click", () => showFrom(first - pageRows));
  const next = pager.append("button").text("Next").on("click", () => showFrom(first + pageRows));
  const count = pager.append("span").attr("role", "status");

  const applyFilters = () => {
    const typed = readers.map((read) => read()).filter(({ text }) => text);
    complaint = typed.filter(({ test }) => !test).map(({ column, text }) =>
      ` "${text}" is ignored: ${column.name} takes conditions such as <40, >=2 or 2..8.`).join("");
    matching = sorted.filter((item) => typed.every(({ column, test }) => !test || test(column.value(item))));
    showFrom(0);
    return typed.filter(({ test }) => test).map(({ column, text }) => `${column.name} ${text}`).join("; ");
  };

  const [names, units] = [head.append("tr"), head.append("tr").attr("class", "units")];
  for (const column of columns) {
    const cell = addCell(names, "th", column).text(column.name);
    addCell(units, "th", column).text(column.unit);
    onPress(cell, () => {
      const isFalling = cell.attr("aria-sort") === "ascending";
      names.selectAll("th").attr("aria-sort", null);
      cell.attr("aria-sort", isFalling ? "descending" : "ascending");
      sorted = sortedBy(sorted, column, isFalling ? -1 : 1);
      applyFilters();
    });
  }
  const boxes = head.append("tr").attr("class", "filters").property("hidden", items.length < 2).on("input", () => {
    const description = applyFilters();
    onFilter(matching, description);
  });
  const readers = columns.map((column, at) => addFilterBox(addCell(boxes, "th", column), column, items, `${id}-${at}`));
  showFrom(0);
}
