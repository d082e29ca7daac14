// The bifurcation diagram, with the present state riding on it.
import { byId, rounded, setLegend, unpack } from "drylands/dom"
import { amount, Figure } from "drylands/figure"
import { rem } from "drylands/theme"

const TRAIL_SAMPLES = 1500
const LABEL_REM = 6.3

function lines(branches, stable) {
  const chosen = branches.filter((each) => each.stable === stable)
  return { xs: chosen.map((each) => unpack(each.x)), ys: chosen.map((each) => unpack(each.y)) }
}

export class DiagramPlot extends Figure {
  constructor() {
    super("diagram-plot", { left: 2.2, right: 0.9, top: 0.2, bottom: 3 })
    const curves = (name, line, line_width, line_dash) => this.layer(name, "MultiLine", ["xs", "ys"], { line, line_width, line_dash })
    this.band = this.degradedBand()
    this.guide = this.layer("setting", "VSpan", ["x"], { line: "grey", line_alpha: 0.35 })
    this.pinnedStable = curves("baseline-stable", "purple", 1.4, [])
    this.pinnedUnstable = curves("baseline-unstable", "purple", 1.2, [5, 5])
    this.stable = curves("stable", "ink", 2.4, [])
    this.unstable = curves("unstable", "ink", 1.7, [6, 5])
    this.noisy = this.layer("noisy", "Line", ["x", "y"], { line: "blue", line_width: 2.2, line_dash: [2, 4] })
    this.trail = this.layer("trail", "Line", ["x", "y"], { line: "green", line_width: 2.5, line_alpha: 0.45, line_join: "round" })
    this.points = this.layer("points", "Scatter", ["x", "y"], { fill: "paper", line: "orange", line_width: 2, size: 9 })
    this.names = this.layer("names", "Text", ["x", "y", "text", "text_align", "x_offset", "y_offset"], { text: 0.8, line: "orange", backed: true, text_baseline: "middle" })
    this.pinnedDot = this.layer("baseline-dot", "Scatter", ["x", "y"], { fill: "purple", line: "paper", size: 12, marker: "square" })
    this.dot = this.layer("dot", "Scatter", ["x", "y"], { fill: "green", line: "paper", line_width: 2, size: 17 })
  }

  configure({ diagram, settings }) {
    const [low, high] = diagram.range
    this.plot.x_range.setv({ start: low - 0.03 * (high - low), end: high + 0.03 * (high - low) })
    this.xAxis.axis_label = diagram.title
    this.band(settings.degraded)
    this.stable(lines(diagram.branches, true))
    this.unstable(lines(diagram.branches, false))
    this.pinnedStable(lines(diagram.baseline, true))
    this.pinnedUnstable(lines(diagram.baseline, false))
    this.noisy(diagram.noisy && { x: unpack(diagram.noisy.x), y: unpack(diagram.noisy.y) })
    const each = (read) => diagram.points.map(read)
    const place = { x: each((point) => point.x), y: each((point) => point.y) }
    const spots = this.#labelSpots(diagram)
    this.points(place)
    this.names({
      ...place,
      text: each((point) => point.name),
      text_align: spots.map((spot) => spot.align),
      x_offset: spots.map((spot) => spot.right),
      y_offset: spots.map((spot) => spot.down),
    })
    setLegend(byId("diagram-legend"), [
      { label: "Stable", colour: "ink", shape: "solid" },
      { label: "Unstable", colour: "ink", shape: "dashed" },
      diagram.noisy && { label: "Erratic rain", colour: "blue", shape: "dotted" },
    ])
  }

  /** Where each special point's name goes: on the side away from its branches, or above it if that is full. */
  #labelSpots({ points, branches, range: [low, high] }) {
    const room = (LABEL_REM * rem()) / (this.element.clientWidth - 3.1 * rem())
    const thresholds = branches.filter((each) => !each.stable && unpack(each.y).some((y) => y > 0))
    const middles = thresholds.map((each) => unpack(each.x)).map((x) => (x[0] + x.at(-1)) / 2)
    return points.map(({ x, kind }) => {
      const share = (x - low) / (high - low)
      const fits = (left) => (left ? share : 1 - share) > room
      const [nearest] = middles.toSorted((a, b) => Math.abs(a - x) - Math.abs(b - x))
      // A fold near the edge opens towards the middle, so there is room inside it.
      const left = kind !== "transcritical" && share > 0.8 ? true : nearest > x
      if (fits(left)) return { align: left ? "right" : "left", right: left ? -9 : 9, down: kind === "transcritical" ? -12 : 0 }
      return { align: share < room / 2 ? "left" : share > 1 - room / 2 ? "right" : "center", right: 0, down: -rem() }
    })
  }

  draw({ settings, timeline, held }, { last, latest }) {
    const x = held[settings.axis] ?? settings.values[settings.axis]
    const first = Math.max(0, last - TRAIL_SAMPLES)
    this.trail({ x: [...timeline.controls.slice(first, last), x], y: [...timeline.columns[1].slice(first, last), latest[0]] })
    this.guide({ x: [x] })
    this.dot({ x: [x], y: [latest[0]] })
    const pinned = settings.baseline && timeline.baseline
    const at = pinned && Math.max(0, pinned[0].findLastIndex((time) => time <= timeline.playhead))
    this.pinnedDot(pinned && { x: [settings.baseline[settings.axis]], y: [pinned[1][at]] })
  }

  summarise({ diagram, settings }, { latest }) {
    const points = diagram.points.map((each) => `${each.name} at ${rounded(each.x, 4)}.`).join(" ") || "No special points."
    const now = `${rounded(settings.values[settings.axis], 4)}, with ${settings.variables[0].label} ${amount(settings.variables[0], latest[0])}`
    this.describe(`Bifurcation diagram along ${diagram.title}. ${points} Now at ${now}.`)
  }
}
