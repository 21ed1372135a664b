import { Backdrop } from "./backdrop.js";
import { Camera } from "./camera.js";
import { blankPen, html, whenRestyled } from "./dom.js";
import { GLYPHS, paint } from "./marks.js";
import { KINDS } from "./model.js";
import { clamp, counted, lengthLabel, roundStep } from "./units.js";

/** @import { Frame, Scene, Tiles } from "./model.js" */

const HOVER_PIXELS = 16;

/** The picture of a scene at one moment, which may lie between two frames. */
export class SceneMap {
  canvas = html("canvas", { role: "img", "aria-label": "Map of the nodes and their assignments" });
  tip = html("div", { class: "tip", role: "status", hidden: "" });
  ruler = html("div", { class: "scale" });
  /** The frame on show, with the share of the way to the next as its fraction. */
  position = 0;
  /** @type {{x: number, y: number} | null} */
  pointer = null;
  /** The index of the name that was clicked or searched for, or -1. */
  pinned = -1;
  /** @type {[number, number][]} The pixel of each mark on show. */
  pixels = [];
  /** @type {WeakMap<Frame, Map<number, number>>} */
  marksByName = new WeakMap();

  /**
   * @param {Scene} scene
   * @param {Tiles | null} tiles
   */
  constructor(scene, tiles) {
    this.scene = scene;
    this.camera = new Camera(scene.frames, (scene.range ?? 0) / scene.grain);
    this.backdrop = new Backdrop(scene, this.camera, tiles);
    this.element = html("div", { class: "map" }, this.backdrop.element, this.canvas, this.ruler, this.zoomButtons(), this.tip);
    this.element.style.aspectRatio = `${clamp((this.camera.right + 1) / (this.camera.top + 1), 0.5, 2.2)}`;
    this.camera.listen(this.canvas, () => this.draw());
    this.canvas.addEventListener("pointermove", (event) => this.point({ x: event.offsetX, y: event.offsetY }));
    this.canvas.addEventListener("pointerleave", () => this.point(null));
    this.canvas.addEventListener("click", (event) => {
      this.pinned = this.frame.name[this.markNear({ x: event.offsetX, y: event.offsetY })] ?? -1;
      this.draw();
    });
    whenRestyled(this.element, () => this.draw());
  }

  get frame() {
    return this.scene.frames[Math.floor(this.position)];
  }

  /** @param {number} position */
  show(position) {
    this.position = position;
    this.draw();
  }

  /**
   * Singles out the node called `name`, if it is drawn.
   * @param {string} name
   */
  find(name) {
    this.pinned = this.scene.names.indexOf(name);
    if (this.pinned >= 0) this.camera.reset();
    this.draw();
  }

  /** @param {{x: number, y: number} | null} pointer */
  point(pointer) {
    const before = this.focus();
    this.pointer = pointer;
    if (this.focus() !== before) this.draw();
  }

  zoomButtons() {
    /** @type {[string, string, number][]} */
    const choices = [["+", "Zoom in", 2], ["−", "Zoom out", 0.5], ["All", "Show everything", 0]];
    const buttons = choices.map(([text, label, factor]) => {
      const button = html("button", { "aria-label": label, title: label }, text);
      button.addEventListener("click", () => {
        this.camera.magnify(factor);
        this.draw();
      });
      return button;
    });
    return html("div", { class: "zoom" }, ...buttons);
  }

  /**
   * @param {Frame | undefined} frame
   * @param {number} name
   * @returns {number} The mark of `name` in `frame`, or -1.
   */
  markOf(frame, name) {
    if (!frame) return -1;
    const marks = this.marksByName.get(frame) ?? new Map(frame.name.map((named, mark) => [named, mark]));
    this.marksByName.set(frame, marks);
    return marks.get(name) ?? -1;
  }

  /**
   * @param {{x: number, y: number}} pixel
   * @returns {number} The nearest mark within reach of the pointer, or -1. Hubs win ties.
   */
  markNear(pixel) {
    let [nearest, least] = [-1, HOVER_PIXELS];
    this.pixels.forEach(([x, y], mark) => {
      const apart = Math.hypot(x - pixel.x, y - pixel.y) - (this.frame.load[mark] > 0 ? 2 : 0);
      if (apart < least) [nearest, least] = [mark, apart];
    });
    return nearest;
  }

  focus() {
    const hovered = this.pointer ? this.markNear(this.pointer) : -1;
    return hovered >= 0 ? hovered : this.markOf(this.frame, this.pinned);
  }

  /**
   * @param {number} from
   * @param {number} to
   * @returns {number} The steps east from one x to another, by the short way around the world.
   */
  eastward(from, to) {
    const { girth } = this.scene;
    return to - from - (girth ? Math.round((to - from) / girth) * girth : 0);
  }

  /** @returns {[number, number][]} */
  layOut() {
    const { frame, camera, camera: { scale } } = this;
    const [next, share] = [this.scene.frames[Math.floor(this.position) + 1], this.position % 1];
    return frame.name.map((name, mark) => {
      let [x, y] = [frame.x[mark], frame.y[mark]];
      const later = share > 0 ? this.markOf(next, name) : -1;
      if (later >= 0) {
        x += this.eastward(x, next.x[later]) * share;
        y += (next.y[later] - y) * share;
      }
      return [camera.width / 2 + (x - camera.x) * scale, camera.height / 2 - (y - camera.y) * scale];
    });
  }

  draw() {
    const { camera, frame, element } = this;
    [camera.width, camera.height] = [element.clientWidth, element.clientHeight];
    element.classList.toggle("zoomed", camera.zoom > 1);
    this.backdrop.follow();
    this.pixels = this.layOut();
    const pen = blankPen(this.canvas, camera.width, camera.height);
    const [all, focus] = [[...frame.name.keys()], this.focus()];
    this.drawMarks(pen, all, focus >= 0 ? 0.25 : undefined);
    if (focus >= 0) {
      const hub = frame.link[focus] >= 0 ? frame.link[focus] : focus;
      this.drawMarks(pen, all.filter((mark) => mark === hub || frame.link[mark] === hub), 1);
    }
    this.drawTip(focus);
    const length = roundStep((50 / camera.scale) * this.scene.grain);
    this.ruler.style.width = `${(length / this.scene.grain) * camera.scale}px`;
    this.ruler.textContent = lengthLabel(length, this.scene.metres);
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {number[]} marks
   * @param {number} [opacity]
   */
  drawMarks(pen, marks, opacity) {
    const { frame, pixels, camera, scene } = this;
    const side = camera.scale * Math.sqrt(Math.max(camera.right, 1) * Math.max(camera.top, 1));
    const roominess = clamp(Math.max(side, 200) / Math.sqrt(pixels.length) / 22, 0.4, 1.2);
    const range = ((scene.range ?? 0) / scene.grain) * camera.scale;
    const hubs = marks.filter((mark) => ["facility", "buried", "unearthed"].includes(KINDS[frame.kind[mark]]));
    const faint = opacity === undefined ? undefined : opacity ** 2;
    paint(pen, "range", (shape) => hubs.forEach((mark) => shape(pen, ...pixels[mark], range)), faint);
    const trace = (/** @type {number[]} */ links) => () => {
      for (const mark of marks.filter((linked) => links[linked] >= 0)) {
        const hub = links[mark];
        const detour = (this.eastward(frame.x[mark], frame.x[hub]) - (frame.x[hub] - frame.x[mark])) * camera.scale;
        // A link across the antimeridian leaves at one side and comes in at the other.
        for (const shift of detour ? [0, -detour] : [0]) {
          pen.moveTo(pixels[mark][0] + shift, pixels[mark][1]);
          pen.lineTo(pixels[hub][0] + detour + shift, pixels[hub][1]);
        }
      }
    };
    paint(pen, "backup", trace(frame.backup), faint);
    paint(pen, "link", trace(frame.link), faint);
    KINDS.forEach((kind, code) => {
      const ofKind = marks.filter((mark) => frame.kind[mark] === code);
      paint(pen, kind, (shape, size) => ofKind.forEach((mark) => shape(pen, ...pixels[mark], size * roominess)), opacity);
    });
    const earlier = scene.frames[Math.floor(this.position) - 1];
    const changed = marks.filter((mark) => {
      const was = this.markOf(earlier, frame.name[mark]);
      return was >= 0 && earlier.kind[was] !== frame.kind[mark];
    });
    paint(pen, "changed", (shape, size) => changed.forEach((mark) => shape(pen, ...pixels[mark], size * roominess)), opacity);
  }

  /** @param {number} mark */
  drawTip(mark) {
    const { tip, frame, camera, scene: { names, remarks } } = this;
    tip.hidden = mark < 0;
    if (mark < 0) return;
    const [kind, hub, load] = [KINDS[frame.kind[mark]], names[frame.name[frame.link[mark]]], frame.load[mark]];
    /** @type {Record<string, string>} */
    const roles = {
      client: hub === undefined ? "Client" : `Client of ${hub}`,
      facility: `Facility with ${counted(load, "client")}`,
      crew: hub === undefined ? "In a crew" : `In the crew of ${hub}`,
      unearthed: `Unearthed by ${counted(load, "robot")}`,
    };
    const lines = [roles[kind] ?? GLYPHS[kind].label, remarks[frame.name[mark]] ?? ""];
    tip.replaceChildren(html("b", {}, names[frame.name[mark]]), ...lines.map((line) => html("p", {}, line)));
    const [x, y] = this.pixels[mark];
    const top = y - tip.offsetHeight - 14 < 0 ? y + 14 : y - tip.offsetHeight - 14;
    tip.style.left = `${clamp(x - tip.offsetWidth / 2, 4, camera.width - tip.offsetWidth - 4)}px`;
    tip.style.top = `${clamp(top, 4, camera.height - tip.offsetHeight - 4)}px`;
  }
}
