import { html } from "./dom.js";
import { DEGREE } from "./ground.js";
import { clamp } from "./units.js";

/** @import { View } from "./backdrop.js" */
/** @import { Tiles } from "./model.js" */

const TILE_PIXELS = 256;
const GIRTH = 40075016.686;
/** Web Mercator ends here, and few servers go deeper than this level. */
const LAST_LATITUDE = 85.0511;
const DEEPEST = 18;
/** A view that needs more tiles takes coarser ones, to spare the server. */
const MOST_IN_VIEW = 64;
const MOST_KEPT = 512;

/** The map from a tile server, bent from Web Mercator to the scene's projection. */
export class TileLayer {
  /** @type {Map<string, HTMLImageElement>} */
  images = new Map();

  /**
   * @param {Tiles} tiles
   * @param {() => void} arrived
   */
  constructor(tiles, arrived) {
    this.tiles = tiles;
    this.arrived = arrived;
    this.credit = html("p", { class: "credit" }, tiles.attribution);
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {View} view
   */
  draw(pen, view) {
    const [[west, east], [south, north]] = view.ranges;
    const girth = (GIRTH * Math.cos(((south + north) / 2) * DEGREE)) / view.pixelLength;
    /** @type {(lat: number) => number} */
    const down = (lat) => 0.5 - Math.asinh(Math.tan(clamp(lat, -LAST_LATITUDE, LAST_LATITUDE) * DEGREE)) / (2 * Math.PI);
    /** @type {(level: number) => number[]} */
    const corners = (level) => [west / 360 + 0.5, east / 360 + 0.5, down(north), down(south)].map((share) => Math.floor(share * 2 ** level));
    let level = clamp(Math.round(Math.log2(girth / TILE_PIXELS)), 0, DEEPEST);
    let [left, right, top, bottom] = corners(level);
    while (level > 0 && (right - left + 1) * (bottom - top + 1) > MOST_IN_VIEW) [left, right, top, bottom] = corners(--level);
    for (let column = left; column <= right; column++) {
      for (let row = top; row <= bottom; row++) this.drawTile(pen, view, [level, column, row]);
    }
  }

  /**
   * Draws a tile in patches, each small enough to be flat.
   * @param {CanvasRenderingContext2D} pen
   * @param {View} view
   * @param {number[]} tile Its level, column and row.
   */
  drawTile(pen, view, [level, column, row]) {
    const [count, image] = [2 ** level, this.image(level, column, row)];
    if (!image.naturalWidth) return;
    const patches = clamp(2 ** (5 - level / 2), 1, 24) | 0;
    /** @type {(across: number, down: number) => [number, number] | null} */
    const pixel = (across, down) => view.pixel([
      ((column + across / patches) / count - 0.5) * 360,
      Math.atan(Math.sinh(Math.PI * (1 - (2 * (row + down / patches)) / count))) / DEGREE,
    ]);
    const [width, height] = [image.naturalWidth / patches, image.naturalHeight / patches];
    for (let patch = 0; patch < patches ** 2; patch++) {
      const [across, down] = [patch % patches, Math.floor(patch / patches)];
      const [corner, beside, below] = [pixel(across, down), pixel(across + 1, down), pixel(across, down + 1)];
      if (!corner || !beside || !below) continue;
      const [x, y] = [beside, below].map((end) => [end[0] - corner[0], end[1] - corner[1]]);
      pen.save();
      pen.transform(x[0], x[1], y[0], y[1], ...corner);
      // A pixel of overlap leaves no seam.
      pen.drawImage(image, across * width, down * height, width, height, 0, 0, 1 + 1 / Math.hypot(...x), 1 + 1 / Math.hypot(...y));
      pen.restore();
    }
  }

  /**
   * @param {number} level
   * @param {number} column It may run on around the world.
   * @param {number} row
   * @returns {HTMLImageElement}
   */
  image(level, column, row) {
    const count = 2 ** level;
    const numbers = { z: level, x: ((column % count) + count) % count, y: row, "-y": count - 1 - row };
    const url = Object.entries(numbers).reduce((text, [name, number]) => text.replaceAll(`{${name}}`, `${number}`), this.tiles.url);
    const known = this.images.get(url);
    if (known) return known;
    if (this.images.size >= MOST_KEPT) this.images.delete([...this.images.keys()][0]);
    const image = html("img", { src: url });
    image.addEventListener("load", this.arrived);
    image.addEventListener("error", () => {
      this.credit.textContent = `${this.tiles.attribution} (some tiles did not load)`;
    });
    this.images.set(url, image);
    return image;
  }
}
