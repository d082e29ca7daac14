// The picture of the land, and the brush that clears or plants a landscape.
import { byId, setText } from "drylands/dom"
import { amount } from "drylands/figure"
import { paintMap, paintPlain } from "drylands/scenery"
import { colour, isDark } from "drylands/theme"

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }
const BRUSH_RADIUS = 0.07
const EASING_MS = 220

export class Land {
  #canvas = byId("land")
  #eased = { grass: 0, trees: 0, water: 0, fire: 0 }
  #drawnAt = -Infinity
  #dimensions = 0
  #box = null
  #cursor = [0.5, 0.5]

  constructor(command, redraw) {
    const canvas = this.#canvas
    const stroke = ([x, y]) => {
      const action = byId("brush").value
      command({ do: action, share: 1, radius: BRUSH_RADIUS, place: this.#dimensions === 2 ? [y, x] : [x] })
    }
    const follow = (event) => {
      if (!this.#dimensions || !(event.buttons & 1)) return
      const { left, top, width, height } = this.#box
      const place = [(event.offsetX - left) / width, (event.offsetY - top) / height]
      const moved = Math.hypot(place[0] - this.#cursor[0], place[1] - this.#cursor[1]) > BRUSH_RADIUS / 2
      if (place.every((each) => each >= 0 && each <= 1) && (moved || event.type === "pointerdown")) stroke((this.#cursor = place))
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
    new ResizeObserver(redraw).observe(canvas)
  }

  configure({ setup }) {
    this.#dimensions = setup.shape.length
    byId("brush-choice").hidden = !this.#dimensions
    this.#canvas.closest(".plots").classList.toggle("square", this.#dimensions === 2)
    if (this.#dimensions) this.#canvas.tabIndex = 0
    else this.#canvas.removeAttribute("tabindex")
  }

  /** `gliding` eases the picture towards the state, so that a fast run does not flicker. */
  draw({ settings: { variables }, timeline }, { latest }, gliding) {
    const canvas = this.#canvas
    const [width, height] = [canvas.clientWidth, canvas.clientHeight]
    if (!width || !height) return
    const scale = Math.min(devicePixelRatio, 2)
    if (canvas.width !== Math.round(width * scale)) canvas.width = Math.round(width * scale)
    if (canvas.height !== Math.round(height * scale)) canvas.height = Math.round(height * scale)
    const pen = canvas.getContext("2d")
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
      const grass = line ? (x) => line[Math.round(x * (line.length - 1))] / 255 : () => eased.grass
      const water = variables.some((each) => each.looks_like === "water") ? eased.water : null
      paintPlain(pen, width, height, { cover: { grass, trees: () => eased.trees }, water, fire: eased.fire, dark: isDark() })
      this.#box = { left: 0, top: 0, width, height }
    }
    if (canvas.matches(":focus-visible")) this.#drawCursor(pen)
  }

  #drawCursor(pen) {
    const { left, top, width, height } = this.#box
    Object.assign(pen, { strokeStyle: colour("orange"), lineWidth: 3 })
    pen.beginPath()
    pen.arc(left + this.#cursor[0] * width, top + this.#cursor[1] * height, BRUSH_RADIUS * width, 0, 7)
    pen.stroke()
  }

  summarise({ settings: { variables } }, { latest }) {
    const shown = variables.flatMap((each, at) => (each.looks_like && Number.isFinite(latest[at]) ? [`${each.label} ${amount(each, latest[at])}`] : []))
    setText(byId("readout"), shown.join(" · "))
    const brush = this.#dimensions ? " Arrow keys move the brush, and Enter uses it." : ""
    this.#canvas.setAttribute("aria-label", `Picture of the land. ${shown.join(", ")}.${brush}`)
  }
}
