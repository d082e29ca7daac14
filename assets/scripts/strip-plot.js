// The strip above the time series: the rain, a landscape through time, or warning signs.
import { byId, constants, rounded, setLegend, setText, unpack } from "drylands/dom"
import { Figure } from "drylands/figure"
import { countUpTo } from "drylands/timeline"

const PICTURE_COLUMNS = 260

const roundUp = (value) => {
  const unit = 10 ** Math.floor(Math.log10(value || 1))
  return unit * [1, 1.5, 2, 3, 5, 7.5, 10].find((step) => step * unit >= value)
}

export class StripPlot extends Figure {
  constructor() {
    super("strip-plot", { left: 4.1, right: 0.9, top: 0.4, bottom: 0.5 })
    this.xAxis.visible = false
    this.yAxis.ticker.desired_num_ticks = 3
    this.plot.extra_y_ranges = { companion: new Bokeh.Range1d({ start: 0, end: 1 }) }
    const color_mapper = new Bokeh.LinearColorMapper({ palette: constants.landScale, low: 0, high: 255 })
    this.picture = this.layer("space-time", "Image", ["image", "x", "y", "dw", "dh"], { color_mapper })
    this.rain = this.layer("rain", "VArea", ["x", "y1", "y2"], { fill: "blue", fill_alpha: 0.42 })
    this.memory = this.layer("autocorrelation", "Line", ["x", "y"], { line: "blue", line_width: 2 })
    this.companion = this.layer("companion", "Line", ["x", "y"], { line: "orange", line_width: 1.7, axis: "companion" })
  }

  configure({ setup, settings: { variables }, view }) {
    this.mode = view.warnings ? "signs" : setup.shape.length ? "space" : "rain"
    this.driver = variables.findIndex((each) => each.role === "driver")
    this.other = variables.findIndex((each, index) => index > 0 && each.looks_like)
    const driver = variables[this.driver]
    const [title, axis] = {
      signs: ["Warning signs", "Autocorr."],
      space: [setup.shape.length > 1 ? "A line across the land, over time" : "Each site over time", "Site"],
      rain: [driver?.label ?? "Other variables", driver?.unit ?? ""],
    }[this.mode]
    setText(byId("strip-title"), title)
    this.yAxis.axis_label = axis
    this.title = title
    this.element.parentNode.classList.toggle("signs", view.warnings)
    const line = (label, colour) => ({ label, colour, shape: "solid" })
    const other = variables[this.other]
    setLegend(byId("strip-legend"), {
      signs: [line("Autocorrelation", "blue"), line("Variance, to its own scale", "orange")],
      space: [{ label: "Plants", colour: "green", shape: "square" }, { label: "Bare", colour: "gold", shape: "band" }],
      rain: [other && line(`${other.label}, 0 to ${rounded(other.full)} ${other.unit}`, "orange")],
    }[this.mode])
    for (const layer of [this.picture, this.rain, this.memory, this.companion]) layer(null)
  }

  draw(state, shown) {
    this.plot.x_range.setv({ start: shown.start, end: shown.stop })
    if (this.mode === "signs") this.#drawSigns(state)
    else if (this.mode === "space") this.#drawSpace(state, shown)
    else this.#drawRain(state, shown)
  }

  #scale(end, start = 0) {
    this.plot.y_range.setv({ start, end })
  }

  #drawRain({ timeline: { columns }, settings }, { first, last }) {
    const times = columns[0].slice(first, last)
    if (this.driver >= 0) {
      // Each sample is the rain since the one before, so it is a step rather than a point.
      const rain = columns[1 + this.driver].slice(first + 1, last).map((value) => value || 0)
      const x = rain.flatMap((_, index) => [times[index], times[index + 1]])
      this.rain({ x, y1: x.map(() => 0), y2: rain.flatMap((value) => [value, value]) })
      const wettest = Math.max(1, ...rain)
      const { end } = this.plot.y_range
      this.#scale(wettest > end || wettest < 0.4 * end ? roundUp(1.1 * wettest) : end)
      this.summary = `mean ${rounded(rain.reduce((sum, value) => sum + value, 0) / (rain.length || 1))}, highest ${rounded(wettest)}`
    }
    if (this.other >= 0) {
      this.plot.extra_y_ranges.companion.end = settings.variables[this.other].full
      this.companion({ x: times, y: columns[1 + this.other].slice(first, last) })
    }
  }

  #drawSpace({ timeline: { transects, playhead }, setup }, { start, stop }) {
    const height = transects.at(-1)?.shades.length
    const from = Math.max(start, transects[0]?.time)
    if (!height || playhead <= from) return this.picture(null)
    // Columns sit at fixed times, so that the picture slides without shimmering.
    const step = (stop - start) / PICTURE_COLUMNS
    const firstColumn = Math.floor(from / step)
    const width = Math.max(1, Math.ceil(playhead / step) - firstColumn)
    const times = transects.map((each) => each.time)
    const pixels = new Uint8Array(width * height)
    for (let column = 0; column < width; column++) {
      const { shades } = transects[Math.max(0, countUpTo(times, (firstColumn + column + 1) * step) - 1)]
      for (let row = 0; row < height; row++) pixels[row * width + column] = shades[row]
    }
    const image = Bokeh.require("core/util/ndarray").ndarray(pixels, { dtype: "uint8", shape: [height, width] })
    this.#scale(setup.shape[0])
    this.picture({ image: [image], x: [firstColumn * step], y: [0], dw: [width * step], dh: [setup.shape[0]] })
    const bare = transects.at(-1).shades.filter((shade) => shade === 0).length
    this.summary = `${Math.round((100 * bare) / height)} % of the line is bare now`
  }

  #drawSigns({ signs }) {
    this.#scale(1.02, -0.02)
    this.summary = "too few changing samples so far"
    if (!signs) return [this.memory, this.companion].forEach((layer) => layer(null))
    const [x, variance, autocorrelation] = [signs.time, signs.variance, signs.autocorrelation].map((each) => unpack(each, Float64Array))
    // With headroom, so that a steady variance does not look like a high one.
    const known = variance.filter(Number.isFinite)
    this.plot.extra_y_ranges.companion.end = Math.max(1e-30, 1.1 * Math.max(...known), 3 * (known[0] ?? 0))
    this.memory({ x, y: autocorrelation })
    this.companion({ x, y: variance })
    this.summary = `autocorrelation ${rounded(autocorrelation.at(-1), 2)}, variance ${rounded(variance.at(-1), 2)}`
  }

  summarise() {
    this.describe(`${this.title}: ${this.summary ?? "nothing yet"}.`)
  }
}
