// The time series, with its events and the marks of changes.
import { byId, rounded, setLegend } from "drylands/dom"
import { amount, Figure } from "drylands/figure"
import { rem } from "drylands/theme"
import { countUpTo } from "drylands/timeline"

const EVENT_LOOKS = [
  { colour: "orange", shape: "triangle" },
  { colour: "blue", shape: "diamond" },
]

export class SeriesPlot extends Figure {
  constructor() {
    super("series-plot", { left: 4.1, right: 0.9, top: 0.2, bottom: 3 })
    this.band = this.degradedBand()
    this.drags = this.layer("drags", "VStrip", ["x0", "x1"], { fill: "grey", fill_alpha: 0.12 })
    this.marks = this.layer("marks", "VSpan", ["x"], { line: "grey", line_alpha: 0.7 })
    this.baseline = this.layer("baseline", "Line", ["x", "y"], { line: "purple", line_width: 1.4 })
    this.curve = this.layer("series", "Line", ["x", "y"], { line: "green", line_width: 2.2, line_join: "round" })
    this.events = EVENT_LOOKS.map(({ colour, shape }) => this.layer(shape, "Scatter", ["x", "y"], { fill: colour, marker: shape, size: 9 }))
    this.head = this.layer("head", "Scatter", ["x", "y"], { fill: "green", line: "paper", size: 11 })
    this.labels = this.layer("labels", "Text", ["x", "y", "text", "text_align", "x_offset", "y_offset"], { text: 0.78, line: "ink", text_baseline: "middle" })
  }

  configure({ setup, settings }) {
    const { variables, degraded } = settings
    const { title, label } = variables[0]
    this.yAxis.axis_label = this.element.clientHeight > 0.5 * rem() * title.length ? title : label
    this.xAxis.axis_label = setup.timeUnit.startsWith("time") ? "Time" : `Time (${setup.timeUnit})`
    this.band(degraded)
    const events = variables.filter((each) => each.role === "event")
    this.eventColumns = events.map((each) => 1 + variables.indexOf(each))
    setLegend(byId("series-legend"), [
      settings.baseline && { label: "Baseline", colour: "purple", shape: "solid" },
      ...events.map(({ label }, index) => ({ label, ...EVENT_LOOKS[index] })),
      degraded && { label: "Degraded", colour: "gold", shape: "band" },
    ])
  }

  draw({ timeline, top }, { start, stop, first, last }) {
    const [x, y] = timeline.columns.map((column) => column.slice(first, last))
    this.plot.x_range.setv({ start, end: stop })
    this.curve({ x, y })
    this.head({ x: x.slice(-1), y: y.slice(-1) })
    const pinned = timeline.baseline
    const span = pinned && [Math.max(0, countUpTo(pinned[0], start) - 1), countUpTo(pinned[0], timeline.playhead)]
    this.baseline(pinned && { x: pinned[0].slice(...span), y: pinned[1].slice(...span) })
    this.events.forEach((show, index) => {
      const counts = timeline.columns[this.eventColumns[index]]
      const times = counts && x.filter((_, at) => counts[first + at] > 0)
      show(times && { x: times, y: times.map(() => top * (1.055 - 0.05 * index)) })
    })
    this.#drawMarks(timeline.marks.filter((mark) => mark.until >= start), top, (start + stop) / 2)
  }

  #drawMarks(marks, top, middle) {
    const each = (read) => marks.map(read)
    const any = marks.length || null
    this.drags(any && { x0: each((mark) => mark.time), x1: each((mark) => mark.until) })
    this.marks(any && { x: each((mark) => mark.time) })
    this.labels(any && {
      x: each((mark) => mark.time),
      y: each(() => 1.09 * top),
      y_offset: each((mark) => rem() * (0.6 + 0.95 * (mark.row + (this.eventColumns.length ? 1.5 : 0)))),
      text: each((mark) => mark.label),
      text_align: each((mark) => (mark.time > middle ? "right" : "left")),
      x_offset: each((mark) => (mark.time > middle ? -4 : 4)),
    })
  }

  summarise({ setup, settings, timeline }, { first, last, latest }) {
    const [variable] = settings.variables
    const values = timeline.columns[1].slice(first, last)
    const range = `${amount(variable, Math.min(...values))} to ${amount(variable, Math.max(...values))}`
    const when = `${rounded(timeline.playhead, 5)} ${setup.timeUnit}`
    this.describe(`Time series. After ${when}, ${variable.label} is ${amount(variable, latest[0])}. Lately it has ranged from ${range}.`)
  }
}
