// The picture of the land, and the brush that clears or plants a landscape.
import { penOf, setText } from "drylands/dom"
import { amount } from "drylands/figure"
import { paintMap, paintPlain } from "drylands/scenery"

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }
const BRUSH_RADIUS = 0.07
const EASING_MS = 220

export class Land {
  #place
  #canvas
  /** @type {Record<string, number>} */
  #eased = { grass: 0, trees: 0, water: 0, fire: 0 }
  #drawnAt = -Infinity
  #dimensions = 0
  #box = { left: 0, top: 0, width: 1, height: 1 }
  #cursor = [0.5, 0.5]

  /**
   * @param {Place} place
   * @param {() => void} redraw
   */
  constructor(place, redraw) {
    const { byId, connection } = place
    const canvas = byId("land")
    this.#place = place
    this.#canvas = canvas
    /** @param {number[]} spot */
    const stroke = ([x, y]) => {
      const action = byId("brush").value
      connection.command({ do: action, share: 1, radius: BRUSH_RADIUS, place: this.#dimensions === 2 ? [y, x] : [x] })
    }
    /** @param {PointerEvent} event */
    const follow = (event) => {
      if (!this.#dimensions || !(event.buttons & 1)) return
      const { left, top, width, height } = this.#box
      const spot = [(event.offsetX - left) / width, (event.offsetY - top) / height]
      const moved = Math.hypot(spot[0] - this.#cursor[0], spot[1] - this.#cursor[1]) > BRUSH_RADIUS / 2
      if (spot.some((share) => share < 0 || share > 1) || !(moved || event.type === "pointerdown")) return
      this.#cursor = spot
      stroke(spot)
    }
    canvas.addEventListener("pointerdown", follow)
    canvas.addEventListener("pointermove", follow)
    canvas.addEventListener("keydown", (event) => {
      const arrow = ARROWS[event.key]
      if (arrow) this.#cursor = this.#cursor.map((each, axis) => Math.max(0, Math.min(1, each + 0.05 * arrow[axis])))
      else if (event.key === "Enter" || event.key === " ") stroke(this.#cursor)
      else return
      event.preventDefault()
      redraw()
    })
    for (const name of ["focus", "blur"]) canvas.addEventListener(name, redraw)
  }

  /** @param {State} state */
  configure({ setup }) {
    this.#dimensions = setup.shape.length
    this.#place.byId("brush-choice").hidden = !this.#dimensions
    this.#canvas.closest(".plots")?.classList.toggle("square", this.#dimensions === 2)
    if (this.#dimensions) this.#canvas.tabIndex = 0
    else this.#canvas.removeAttribute("tabindex")
  }

  /**
   * @param {State} state
   * @param {Shown} shown
   * @param {boolean} gliding Ease the picture towards the state, so that a fast run does not flicker.
   */
  draw({ settings: { variables }, timeline }, { latest }, gliding) {
    const canvas = this.#canvas
    const [width, height] = [canvas.clientWidth, canvas.clientHeight]
    if (!width || !height) return
    const scale = Math.min(devicePixelRatio, 2)
    if (canvas.width !== Math.round(width * scale)) canvas.width = Math.round(width * scale)
    if (canvas.height !== Math.round(height * scale)) canvas.height = Math.round(height * scale)
    const pen = penOf(canvas)
    pen.setTransform(scale, 0, 0, scale, 0, 0)

    const weight = gliding ? 1 - Math.exp((this.#drawnAt - performance.now()) / EASING_MS) : 1
    this.#drawnAt = performance.now()
    const eased = this.#eased
    for (const look of Object.keys(eased)) {
      const at = variables.findIndex((each) => each.looks_like === look || each.name === look)
      eased[look] += weight * ((at < 0 ? 0 : (latest[at] || 0) / variables[at].full) - eased[look])
    }
    if (timeline.map) {
      this.#box = paintMap(pen, width, height, timeline.map)
    } else {
      const line = timeline.transects.findLast((each) => each.time <= timeline.playhead)?.shades
      /** @type {(x: number) => number} */
      const grass = line ? (x) => line[Math.round(x * (line.length - 1))] / 255 : () => eased.grass
      const water = variables.some((each) => each.looks_like === "water") ? eased.water : null
      paintPlain(pen, width, height, { cover: { grass, trees: () => eased.trees }, water, fire: eased.fire, dark: this.#place.look.isDark })
      this.#box = { left: 0, top: 0, width, height }
    }
    if (canvas.matches(":focus-visible")) this.#drawCursor(pen)
  }

  /** @param {CanvasRenderingContext2D} pen */
  #drawCursor(pen) {
    const { left, top, width, height } = this.#box
    Object.assign(pen, { strokeStyle: this.#place.look.colour("orange"), lineWidth: 3 })
    pen.beginPath()
    pen.arc(left + this.#cursor[0] * width, top + this.#cursor[1] * height, BRUSH_RADIUS * width, 0, 7)
    pen.stroke()
  }

  /**
   * @param {State} state
   * @param {Shown} shown
   */
  summarise({ settings: { variables } }, { latest }) {
    const shown = variables.flatMap((each, at) => (each.looks_like && Number.isFinite(latest[at]) ? [`${each.label} ${amount(each, latest[at])}`] : []))
    setText(this.#place.byId("readout"), shown.join(" · "))
    const brush = this.#dimensions ? " Arrow keys move the brush, and Enter uses it." : ""
    this.#canvas.setAttribute("aria-label", `Picture of the land. ${shown.join(", ")}.${brush}`)
  }
}
