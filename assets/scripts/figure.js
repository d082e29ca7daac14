// A BokehJS figure for the live view. These figures exist only in the browser, so drawing costs the server nothing.
import { byId, make, rounded } from "drylands/dom"
import { colour, onLookChange, rem, styleFigure, textLook } from "drylands/theme"

export function amount(variable, value) {
  if (!variable.unit && variable.full === 1) return `${Math.round(100 * value)} %`
  return `${rounded(value < 1e-3 ? 0 : value, value < 1 ? 2 : 3)} ${variable.unit}`.trim()
}

export class Figure {
  #painters = []

  /** `borders` are in rem, and fixed so that neighbouring plots line up. */
  constructor(id, borders) {
    this.element = byId(id)
    this.plot = Bokeh.Plotting.figure({
      name: id,
      tools: "",
      toolbar_location: null,
      sizing_mode: "stretch_both",
      x_range: new Bokeh.Range1d({ start: 0, end: 1 }),
      y_range: new Bokeh.Range1d({ start: 0, end: 1 }),
    })
    ;[this.xAxis] = this.plot.below
    ;[this.yAxis] = this.plot.left
    this.xAxis.ticker.desired_num_ticks = this.yAxis.ticker.desired_num_ticks = 5
    this.xAxis.formatter.use_scientific = false
    this.plot.xgrid.visible = false
    this.paint(() => {
      styleFigure(this.plot)
      for (const [side, size] of Object.entries(borders)) this.plot[`min_border_${side}`] = Math.round(size * rem())
    })
    onLookChange(() => this.#painters.forEach((painter) => painter()))
    // Inert, or Bokeh's canvas would be a keyboard stop at which nothing can be done.
    Bokeh.Plotting.show(this.plot, this.element.appendChild(make("div", { inert: true })))
  }

  /** Style something now, and again whenever the look changes. */
  paint(painter) {
    this.#painters.push(painter)
    painter()
  }

  /**
   * Add a glyph whose `columns` come from a data source, and return a function that sets them.
   * In `look`, colours are palette names `text` is a size in rem, and `backed` text hides the lines behind it.
   */
  layer(name, kind, columns, { line, fill, text, backed, axis = "default", ...look } = {}) {
    const source = new Bokeh.ColumnDataSource({ name, data: Object.fromEntries(columns.map((each) => [each, []])) })
    const glyph = new Bokeh[kind]({ ...Object.fromEntries(columns.map((each) => [each, { field: each }])), ...look })
    this.plot.add_glyph(glyph, source, { y_range_name: axis })
    this.paint(() => {
      if (backed) glyph.setv({ background_fill_color: colour("paper"), background_fill_alpha: 0.8 })
      if (text) return glyph.setv(textLook("", text, line))
      if ("line_color" in glyph) glyph.line_color = line ? colour(line) : null
      if (fill) glyph.fill_color = colour(fill)
      if (look.line_width) glyph.line_width = (look.line_width * rem()) / 15
    })
    return (data) => {
      if (data || source.get_length()) source.data = data ?? Object.fromEntries(columns.map((each) => [each, []]))
    }
  }

  /** The sand-coloured band of degraded land, which runs across all three plots. */
  degradedBand() {
    const band = this.layer("degraded", "HStrip", ["y0", "y1"], { fill: "gold", fill_alpha: 0.11 })
    return (level) => band(level && { y0: [0], y1: [level] })
  }

  setTop(top) {
    this.plot.y_range.setv({ start: -0.035 * top, end: 1.09 * top })
  }

  describe(words) {
    this.element.setAttribute("aria-label", words)
  }
}
