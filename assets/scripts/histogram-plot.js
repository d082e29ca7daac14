// The stationary histogram, on its side so that it shares the state axis.
import { byId, make, unpack } from "drylands/dom"
import { amount, Figure } from "drylands/figure"

function bars({ top, density }) {
  const right = unpack(density)
  const edge = (index) => (index * top) / right.length
  return { left: right.map(() => 0), right, bottom: right.map((_, index) => edge(index)), top: right.map((_, index) => edge(index + 1)) }
}

export class HistogramPlot extends Figure {
  constructor() {
    super("histogram-plot", { left: 0.2, right: 0.4, top: 0.2, bottom: 3 })
    this.xAxis.visible = this.yAxis.visible = false
    const sides = ["left", "right", "bottom", "top"]
    this.band = this.degradedBand()
    this.baseline = this.layer("baseline-bars", "Quad", sides, { fill: "purple", fill_alpha: 0.35 })
    this.bars = this.layer("histogram", "Quad", sides, { fill: "green", fill_alpha: 0.62 })
    this.theory = this.layer("theory", "Line", ["x", "y"], { line: "ink", line_width: 1.6 })
    this.label = this.layer("theory-label", "Text", ["x", "y", "text"], { text: 0.78, line: "ink", x_offset: 8, y_offset: -4 })
  }

  update({ settings, histograms, theory }) {
    const [main, baseline] = histograms.map(bars)
    const curve = theory && { x: unpack(theory.y), y: unpack(theory.x) }
    const peak = curve ? Math.max(...curve.x) : 0
    const longest = Math.max(...main.right, ...(baseline?.right ?? []))
    // A singular theory must not flatten the bars; and the scale moves only when it has to.
    const wanted = 1.1 * Math.max(longest, longest ? Math.min(peak, 1.6 * longest) : peak, 1e-6)
    const { end } = this.plot.x_range
    if (wanted > 1.08 * end || wanted < 0.7 * end) this.plot.x_range.end = wanted
    this.band(settings.degraded)
    this.bars(main)
    this.baseline(baseline)
    this.theory(curve)
    const flank = curve ? curve.x.findLastIndex((value) => value > 0.12 * Math.min(peak, wanted)) : -1
    this.label(flank >= 0 ? { x: [Math.min(curve.x[flank], wanted / 4)], y: [curve.y[flank]], text: ["Theory"] } : null)

    const { lost } = histograms[0]
    const share = settings.runs > 1 ? `${Math.round(100 * lost)} % of ${settings.runs} lost` : lost ? "this run is lost" : "none lost"
    byId("survivors").replaceChildren("Runs still alive;", make("br"), share)
    const [variable] = settings.variables
    const mode = main.right.indexOf(Math.max(...main.right))
    const usual = main.right[mode] ? `${variable.label} is most often near ${amount(variable, (main.bottom[mode] + main.top[mode]) / 2)}` : "Nothing to count yet"
    this.describe(`Histogram among runs still alive, after the transient. ${usual}; ${share}.`)
  }
}
