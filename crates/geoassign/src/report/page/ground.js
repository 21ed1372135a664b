/** @import { Scene } from "./model.js" */

/** @typedef {[number, number]} Pair */

// WGS 84, as in the library, and the sphere of the world map in ../projection.rs.
const EQUATOR = 6378137;
const SQUASH = (1 - 1 / 298.257223563) ** 2;
const MEAN_RADIUS = 6371008.8;
export const DEGREE = Math.PI / 180;

/** @type {(a: number[], b: number[]) => number} */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** Converts between scene coordinates and places: longitude and latitude, or the input's x and y. */
export class Ground {
  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
    const [lon, lat] = (scene.centre ?? [0, 0]).map((degrees) => degrees * DEGREE);
    this.east = [-Math.sin(lon), Math.cos(lon), 0];
    this.north = [-Math.sin(lat) * Math.cos(lon), -Math.sin(lat) * Math.sin(lon), Math.cos(lat)];
    this.up = [Math.cos(lat) * Math.cos(lon), Math.cos(lat) * Math.sin(lon), Math.sin(lat)];
    this.unit = scene.metres ? MEAN_RADIUS * DEGREE : 1;
  }

  /**
   * @param {Pair} place
   * @returns {Pair | null} Null on the far side of the Earth.
   */
  project([first, second]) {
    const { origin, grain, centre } = this.scene;
    let flat = [first * this.unit, second * this.unit];
    if (centre) {
      const [lon, lat] = [first * DEGREE, second * DEGREE];
      const normal = [Math.cos(lat) * Math.cos(lon), Math.cos(lat) * Math.sin(lon), Math.sin(lat)];
      if (dot(normal, this.up) <= 0) return null;
      const radius = EQUATOR / Math.sqrt(1 - (1 - SQUASH) * normal[2] ** 2);
      const point = [radius * normal[0], radius * normal[1], radius * SQUASH * normal[2]];
      flat = [dot(point, this.east), dot(point, this.north)];
    }
    return [(flat[0] - origin[0]) / grain, (flat[1] - origin[1]) / grain];
  }

  /**
   * @param {Pair} point
   * @returns {Pair | null} Null beside the Earth. Longitudes run on across the antimeridian.
   */
  locate([x, y]) {
    const { origin, grain, centre } = this.scene;
    const [right, top] = [origin[0] + x * grain, origin[1] + y * grain];
    if (!centre) return [right / this.unit, top / this.unit];
    // Where the vertical through the point leaves the ellipsoid.
    const foot = this.east.map((east, axis) => east * right + this.north[axis] * top);
    /** @type {(a: number[], b: number[]) => number} */
    const form = (a, b) => a[0] * b[0] + a[1] * b[1] + (a[2] * b[2]) / SQUASH;
    const [square, half] = [form(this.up, this.up), form(foot, this.up)];
    const height = (Math.sqrt(half ** 2 - square * (form(foot, foot) - EQUATOR ** 2)) - half) / square;
    if (Number.isNaN(height)) return null;
    const point = foot.map((part, axis) => part + height * this.up[axis]);
    const lon = Math.atan2(point[1], point[0]) / DEGREE;
    const lat = Math.atan2(point[2], SQUASH * Math.hypot(point[0], point[1])) / DEGREE;
    return [lon - 360 * Math.round((lon - centre[0]) / 360), lat];
  }
}
