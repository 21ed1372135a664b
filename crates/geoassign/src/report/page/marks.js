import { blankPen, html, whenRestyled } from "./dom.js";

/** @import { Kind } from "./model.js" */
/** @typedef {Kind | "link" | "backup" | "range" | "changed"} Glyph */
/** @typedef {(pen: CanvasRenderingContext2D, x: number, y: number, size: number) => void} Shape */

/** @type {Shape} */
function disc(pen, x, y, size) {
  pen.moveTo(x + size, y);
  pen.arc(x, y, size, 0, 2 * Math.PI);
}

/** @type {Shape} */
function diamond(pen, x, y, size) {
  pen.moveTo(x, y - size);
  pen.lineTo(x + size, y);
  pen.lineTo(x, y + size);
  pen.lineTo(x - size, y);
  pen.lineTo(x, y - size);
}

/** @type {Shape} */
function cross(pen, x, y, size) {
  for (const slope of [-size, size]) {
    pen.moveTo(x - size, y - slope);
    pen.lineTo(x + size, y + slope);
  }
}

/** @type {Shape} */
function dash(pen, x, y, size) {
  pen.moveTo(x - size, y);
  pen.lineTo(x + size, y);
}

/**
 * Marks differ in shape as well as in colour. `fill` and `edge` name colours of the style sheet.
 * @type {Record<Glyph, {label: string, shape: Shape, size: number, fill?: string, edge?: string, width?: number, alpha?: number, dashes?: number[]}>}
 */
export const GLYPHS = {
  facility: { label: "Facility", shape: diamond, size: 7, fill: "hub", edge: "ground" },
  client: { label: "Client", shape: disc, size: 2.7, fill: "member" },
  unearthed: { label: "Unearthed", shape: diamond, size: 6.5, fill: "hub", edge: "ground" },
  buried: { label: "Left buried", shape: cross, size: 3.6, edge: "ink", width: 1.8 },
  crew: { label: "Robot in a crew", shape: disc, size: 2.7, fill: "member" },
  idle: { label: "Idle robot", shape: disc, size: 2.3, edge: "idle" },
  unserved: { label: "Unserved", shape: cross, size: 3.6, edge: "ink", width: 1.8 },
  link: { label: "Assignment", shape: dash, size: 8, edge: "member", alpha: 0.4 },
  backup: { label: "Backup", shape: dash, size: 8, edge: "idle", alpha: 0.45, dashes: [2, 3] },
  range: { label: "Range", shape: disc, size: 8, edge: "hub", alpha: 0.28 },
  changed: { label: "Role just changed", shape: disc, size: 9, edge: "ink", width: 1.3, alpha: 0.75 },
};

/**
 * Paints the path that `trace` lays down, in the style of `glyph`.
 * @param {CanvasRenderingContext2D} pen
 * @param {Glyph} glyph
 * @param {(shape: Shape, size: number) => void} trace
 * @param {number} [opacity] Overrides the glyph's own.
 */
export function paint(pen, glyph, trace, opacity) {
  const { shape, size, fill, edge, width, alpha, dashes } = GLYPHS[glyph];
  const colours = getComputedStyle(document.documentElement);
  pen.globalAlpha = opacity ?? alpha ?? 1;
  pen.lineWidth = width ?? 1;
  pen.setLineDash(dashes ?? []);
  pen.beginPath();
  trace(shape, size);
  if (fill) {
    pen.fillStyle = colours.getPropertyValue(`--${fill}`);
    pen.fill();
  }
  if (edge) {
    pen.strokeStyle = colours.getPropertyValue(`--${edge}`);
    pen.stroke();
  }
}

/**
 * @param {Glyph[]} glyphs
 * @returns {HTMLElement}
 */
export function mapLegend(glyphs) {
  const entries = glyphs.map((glyph) => {
    const swatch = html("canvas", {});
    whenRestyled(swatch, () => {
      const pen = blankPen(swatch, 20, 20);
      paint(pen, glyph, (shape, size) => shape(pen, 10, 10, size));
    });
    return html("li", {}, swatch, GLYPHS[glyph].label);
  });
  return html("ul", { class: "legend" }, ...entries);
}
