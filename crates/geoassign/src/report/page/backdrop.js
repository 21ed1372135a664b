import { blankPen, html, whenRestyled } from "./dom.js";
import { DEGREE, Ground } from "./ground.js";
import { TileLayer } from "./tiles.js";
import { clamp, multiples, roundStep } from "./units.js";

/** @import { Camera } from "./camera.js" */
/** @import { Pair } from "./ground.js" */
/** @import { Scene, Tiles } from "./model.js" */

/**
 * @typedef {object} View
 * @property {[Pair, Pair]} ranges The least and greatest of each coordinate of the places in view.
 * @property {number} pixelLength
 * @property {(place: Pair) => Pair | null} pixel
 */

const LINE_PIXELS = 110;
/** A line of the graticule is drawn in this many straight parts, and the view is probed as finely. */
const LINE_PARTS = 32;
const WIDE_STEPS = [10, 15, 30, 45, 90];

/** What lies behind the marks: a graticule, and the tiles if there are any. */
export class Backdrop {
  canvas = html("canvas", {});
  labels = html("div", { class: "graticule", "aria-hidden": "true" });
  /** The camera's state when it was last drawn. A replay need not draw it again. */
  drawn = "";

  /**
   * @param {Scene} scene
   * @param {Camera} camera
   * @param {Tiles | null} tiles
   */
  constructor(scene, camera, tiles) {
    this.scene = scene;
    this.camera = camera;
    this.ground = new Ground(scene);
    this.tiles = tiles && new TileLayer(tiles, () => this.draw());
    this.element = html("div", { class: "backdrop" }, this.canvas, this.labels, this.tiles?.credit ?? "");
    whenRestyled(this.element, () => this.draw());
  }

  follow() {
    const { width, height, zoom, x, y } = this.camera;
    const state = `${[width, height, zoom, x, y]}`;
    if (state !== this.drawn && width > 1) {
      this.drawn = state;
      this.draw();
    }
  }

  draw() {
    if (!this.drawn) return;
    const [view, pen] = [this.view(), blankPen(this.canvas, this.camera.width, this.camera.height)];
    this.tiles?.draw(pen, view);
    this.labels.replaceChildren();
    pen.strokeStyle = getComputedStyle(this.element).getPropertyValue("--faint");
    pen.globalAlpha = 0.22;
    pen.beginPath();
    for (const axis of [0, 1]) this.drawLines(pen, view, axis);
    pen.stroke();
  }

  /** @returns {View} */
  view() {
    const { camera, camera: { width, height, scale }, ground, scene } = this;
    /** @type {View["pixel"]} */
    const pixel = (place) => {
      const point = ground.project(place);
      return point && [width / 2 + (point[0] - camera.x) * scale, height / 2 - (point[1] - camera.y) * scale];
    };
    const shares = Array.from({ length: LINE_PARTS + 1 }, (_, part) => (part / LINE_PARTS - 0.5) / scale);
    const probes = shares.flatMap((x) => shares.map((y) => ground.locate([camera.x + x * width, camera.y + y * height])));
    const places = probes.filter((place) => place !== null);
    const [across, up] = [0, 1].map((axis) => /** @type {Pair} */ ([Math.min, Math.max].map((pick) => pick(...places.map((place) => place[axis])))));
    for (const [end, pole] of scene.metres ? [-90, 90].entries() : []) {
      up[end] = clamp(up[end], -90, 90);
      if (scene.centre && this.shows(pixel([0, pole]))) [up[end], across[0], across[1]] = [pole, -180, 179.999];
    }
    return { ranges: [across, up], pixelLength: scene.grain / scale, pixel };
  }

  /**
   * @param {Pair | null} pixel
   * @returns {pixel is Pair}
   */
  shows(pixel) {
    return pixel !== null && pixel[0] >= 0 && pixel[0] <= this.camera.width && pixel[1] >= 0 && pixel[1] <= this.camera.height;
  }

  /**
   * Draws and labels the lines on which one coordinate is round.
   * @param {CanvasRenderingContext2D} pen
   * @param {View} view
   * @param {number} axis
   */
  drawLines(pen, { ranges, pixelLength, pixel }, axis) {
    const { metres, centre } = this.scene;
    const narrowing = centre && axis === 0 ? Math.cos(((ranges[1][0] + ranges[1][1]) / 2) * DEGREE) : 1;
    const least = (LINE_PIXELS * pixelLength) / this.ground.unit / narrowing;
    const step = metres && least > 5 ? WIDE_STEPS.find((wide) => wide >= least) ?? 90 : roundStep(least);
    const [from, to] = ranges[1 - axis];
    for (const value of multiples(...ranges[axis], step)) {
      const along = Array.from({ length: LINE_PARTS + 1 }, (_, part) => from + ((to - from) * part) / LINE_PARTS);
      const line = along.map((other) => pixel(axis === 0 ? [value, other] : [other, value]));
      line.forEach((point, part) => point && (line[part - 1] ? pen.lineTo(...point) : pen.moveTo(...point)));
      // Labels go along the top and the left, but not where meridians meet.
      const inView = line.filter((point) => this.shows(point));
      const end = inView.at(axis === 0 && !(centre && to === 90) ? -1 : 0);
      if (!end || (axis === 1 && (end[1] < 36 || end[1] > this.camera.height - 40))) continue;
      const [left, top] = end.map((at, side) => (side !== axis && at < 40 ? 0 : at));
      const style = `left: ${left}px; top: ${top}px`;
      this.labels.append(html("span", { style, class: ["meridian", "parallel"][axis] }, this.label(value, step, axis)));
    }
  }

  /**
   * @param {number} value
   * @param {number} step
   * @param {number} axis
   * @returns {string}
   */
  label(value, step, axis) {
    const digits = clamp(Math.ceil(-Math.log10(step) - 1e-9), 0, 20);
    if (!this.scene.metres) {
      const isExtreme = step < 1e-6 || Math.abs(value) >= 1e12;
      return isExtreme ? `${Number(value.toPrecision(12))}` : value.toLocaleString("en", { maximumFractionDigits: digits });
    }
    const degrees = value - 360 * Math.round(value / 360);
    const side = Math.abs(degrees) % 180 === 0 ? "" : ["WE", "SN"][axis][Number(degrees > 0)];
    return `${Math.abs(degrees).toFixed(digits)}°${side}`;
  }
}
