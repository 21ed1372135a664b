import { TimeChart } from "./chart.js";
import { html, panel } from "./dom.js";
import { SceneMap } from "./map.js";
import { mapLegend } from "./marks.js";
import { KINDS } from "./model.js";
import { Player } from "./player.js";

/** @import { Glyph } from "./marks.js" */
/** @import { Fact, Kind, Report, Scene, Table, Tiles } from "./model.js" */

/**
 * @param {Fact} fact
 * @returns {HTMLElement}
 */
function figure({ label, value, remark }) {
  const faint = { class: "faint" };
  return html("div", { class: "panel" }, html("p", faint, label), html("strong", {}, value), html("p", faint, remark));
}

/**
 * @param {Fact} fact
 * @returns {HTMLElement}
 */
function factRow({ label, value, remark }) {
  const cell = html("td", {}, value, " ", html("span", { class: "faint" }, remark && `(${remark})`));
  return html("tr", {}, html("th", { scope: "row" }, label), cell);
}

/**
 * A table. A cell with an amount has a bar, in proportion to the largest in its column.
 * @param {Table} table
 * @returns {HTMLElement}
 */
function tablePanel({ title, columns, rows }) {
  const largest = columns.map((_, column) => Math.max(...rows.map((row) => row[column].amount ?? 0)) || 1);
  const body = rows.map((row) => html("tr", {}, ...row.map(({ text, amount }, column) => {
    const meter = html("div", { class: "meter", style: `width: ${(100 * (amount ?? 0)) / largest[column]}%` });
    return html("td", {}, text, amount === null ? "" : meter);
  })));
  const head = html("thead", {}, html("tr", {}, ...columns.map((name) => html("th", { scope: "col" }, name))));
  return panel(title, [], html("div", { class: "scroll" }, html("table", { style: `--columns: ${columns.length}` }, head, html("tbody", {}, ...body))));
}

/**
 * @param {Scene} scene
 * @param {Tiles | null} tiles
 * @param {(time: number) => void} shown Told each moment that the replay shows.
 * @returns {{element: HTMLElement, player: Player | null}}
 */
function scenePanel(scene, tiles, shown) {
  const map = new SceneMap(scene, tiles);
  const player = scene.frames.length < 2 ? null : new Player(scene, (position, time) => {
    map.show(position);
    shown(time);
  });
  const shows = (/** @type {Kind} */ kind) => scene.frames.some((frame) => frame.kind.includes(KINDS.indexOf(kind)));
  /** @type {Glyph[]} */
  const glyphs = shows("facility") || shows("client") || shows("unserved") ? ["facility", "client", "link"] : ["unearthed", "buried", "crew", "idle"];
  if (shows("unserved")) glyphs.push("unserved");
  if (scene.frames.some((frame) => frame.backup.length > 0)) glyphs.push("backup");
  if (scene.range) glyphs.push("range");
  if (player) glyphs.push("changed");
  const search = html("input", { type: "search", placeholder: "Find by id", "aria-label": "Find by id" });
  search.addEventListener("input", () => map.find(search.value.trim()));
  const caption = html("p", { class: "faint caption" }, scene.caption);
  const controls = player ? [player.element] : [];
  return { element: panel(scene.title, [mapLegend(glyphs), search], map.element, ...controls, caption), player };
}

/**
 * @param {Report} report
 * @param {HTMLElement} root
 */
function render(report, root) {
  document.title = `${report.source}: geoassign ${report.command}`;
  const command = html("p", { class: "command" }, html("b", {}, `geoassign ${report.command}`), report.source);
  const charts = report.charts.map((chart) => new TimeChart(chart, (time) => scene?.player?.seekTime(time)));
  const scene = report.scene && scenePanel(report.scene, report.tiles, (time) => charts.forEach((chart) => chart.mark(time)));
  const facts = html("table", { class: "facts" }, ...report.facts.filter((fact) => !fact.key).map(factRow));
  const notes = html("ul", { class: "notes" }, ...report.notes.map((note) => html("li", {}, note)));
  const pictures = [scene?.element, html("div", { class: "columns" }, ...charts.map((chart) => chart.element))];
  const sections = [
    html("header", {}, command, html("h1", {}, report.headline)),
    html("div", { class: "figures" }, ...report.facts.filter((fact) => fact.key).map(figure)),
    ...(report.comparison ? [tablePanel(report.comparison), ...pictures.reverse()] : pictures),
    ...report.tables.map(tablePanel),
    html("div", { class: "columns" }, panel("This run", [], facts), report.notes.length ? panel("Notes", [], notes) : ""),
  ];
  for (const section of sections) if (section?.hasChildNodes()) root.append(section);
  scene?.player?.seek(report.scene?.typical ?? 0);
}

render(JSON.parse(document.getElementById("data")?.textContent ?? ""), /** @type {HTMLElement} */ (document.getElementById("report")));
