// The shape of the page's data. It mirrors ../model.rs, ../scene.rs, ../tiles.rs and ../../summary.rs.

/**
 * @typedef {object} Report
 * @property {string} command
 * @property {string} source
 * @property {string} headline
 * @property {Fact[]} facts
 * @property {Table | null} comparison
 * @property {string[]} notes
 * @property {Scene | null} scene
 * @property {Tiles | null} tiles
 * @property {Chart[]} charts
 * @property {Table[]} tables
 */

/** @typedef {{label: string, value: string, remark: string, key: boolean}} Fact */
/** @typedef {{url: string, attribution: string}} Tiles */

/**
 * @typedef {object} Scene
 * @property {string} title
 * @property {string} caption
 * @property {number} grain The length of one step of a mark's coordinates.
 * @property {[number, number]} origin Where the marks' coordinates start, in the projection.
 * @property {[number, number] | null} centre On a map of a region, the longitude and latitude at which it touches the Earth.
 * @property {number | null} girth On a map of the world, the steps of x in one turn around it.
 * @property {boolean} metres Whether lengths are metres, not the input's own unit.
 * @property {boolean} dates Whether times are seconds since 1970, not the input's own unit.
 * @property {number | null} range The radius of a circle around each facility or treasure.
 * @property {string[]} names
 * @property {string[]} remarks One for each name, or none.
 * @property {Frame[]} frames Evenly spaced in time.
 * @property {number} typical The frame to open on.
 */

/**
 * The marks of one instant, column by column.
 * @typedef {object} Frame
 * @property {number} time
 * @property {number} present How many nodes there are, drawn or not.
 * @property {number} hubs How many of them are facilities.
 * @property {number[]} name An index into the scene's names.
 * @property {number[]} x
 * @property {number[]} y
 * @property {number[]} kind An index into `KINDS`.
 * @property {number[]} link The mark that this one is assigned to, or -1.
 * @property {number[]} backup The same for its backup. Empty if there are none.
 * @property {number[]} load How many nodes are assigned to this one, drawn or not.
 */

/** @typedef {{title: string, dates: boolean, span: [number, number], series: Series[]}} Chart */
/** @typedef {{name: string, stroke: "line" | "dashed" | "bars", points: [number, number][]}} Series */

/** @typedef {{title: string, columns: string[], rows: Cell[][]}} Table */
/** @typedef {{text: string, amount: number | null}} Cell */

export const KINDS = /** @type {const} */ (["client", "facility", "idle", "crew", "buried", "unearthed", "unserved"]);

/** @typedef {typeof KINDS[number]} Kind */
