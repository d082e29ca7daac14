// Plays the timeline into the plots and the land, no faster than the device can paint.
import { DiagramPlot } from "drylands/diagram-plot"
import { HistogramPlot } from "drylands/histogram-plot"
import { Land } from "drylands/land"
import { SeriesPlot } from "drylands/series-plot"
import { StripPlot } from "drylands/strip-plot"

const QUICKEST_FRAME_MS = 40
const SUMMARY_MS = 500
const ANSWER_MS = 80

export class Stage {
  #state
  #connection
  #resizes
  #waiting = false
  #wanted = false
  #restUntil = 0
  #paintMs = 0
  #summarisedAt = 0
  #rest = 0

  /**
   * @param {Place} place
   * @param {State} state
   */
  constructor(place, state) {
    this.#state = state
    this.#connection = place.connection
    this.series = new SeriesPlot(place)
    this.histogram = new HistogramPlot(place)
    this.diagram = new DiagramPlot(place)
    this.strip = new StripPlot(place)
    this.land = new Land(place, () => this.redraw())
    this.plots = [this.series, this.histogram, this.diagram, this.strip]
    this.moving = [this.series, this.diagram, this.strip, this.land]
    // Labels are placed by the room that they have.
    const refit = () => {
      if (state.settings) this.#configure()
      this.redraw()
    }
    place.look.onChange(refit)
    this.#resizes = new ResizeObserver(() => requestAnimationFrame(refit))
    this.#resizes.observe(place.byId("land"))
  }

  #configure() {
    for (const part of [...this.plots, this.land]) part.configure(this.#state)
  }

  /**
   * @param {Frame} frame
   * @param {boolean} urgent
   */
  take(frame, urgent) {
    const state = this.#state
    if (frame.settings) this.#configure()
    else if (frame.histograms) this.histogram.update(state)
    // The axis grows for a run that overshoots, and does not shrink until the run restarts.
    const highest = Math.max(...state.timeline.columns[1].slice(-(frame.samples?.count ?? 0) - 1))
    if (frame.setup) state.top = 0
    state.top = Math.max(state.top, state.settings.ceiling, highest > 1.05 * state.top ? highest : 0)
    for (const plot of [this.series, this.histogram, this.diagram]) plot.setTop(state.top)
    this.redraw(urgent)
  }

  remove() {
    this.#resizes.disconnect()
    for (const plot of this.plots) plot.remove()
  }

  /** Move the dot at once. The other plots wait for the server's answer, which a full repaint would delay. */
  followHand() {
    const state = this.#state
    this.#restUntil = performance.now() + ANSWER_MS
    this.redraw()
    this.diagram.draw(state, state.timeline.view(state.settings.window))
  }

  /** Draw soon. `urgent` skips the rest between frames. */
  redraw(urgent = false) {
    if (urgent) this.#restUntil = 0
    this.#wanted = true
    if (this.#waiting || !this.#state.settings) return
    clearTimeout(this.#rest)
    const wait = this.#restUntil - performance.now()
    if (wait > 0) this.#rest = setTimeout(() => this.redraw(true), wait)
    else this.#draw()
  }

  #draw() {
    const state = this.#state
    const started = performance.now()
    const more = state.timeline.tick(started)
    const shown = state.timeline.view(state.settings.window)
    for (const part of this.moving) part.draw(state, shown, this.#connection.playing)
    if (started - this.#summarisedAt > SUMMARY_MS || !this.#connection.playing) {
      this.#summarisedAt = started
      for (const part of this.moving) part.summarise(state, shown)
    }
    // Bokeh paints in the next animation frame. A slow device then rests for as long as that took.
    this.#waiting = true
    this.#wanted = more
    this.#restUntil = Infinity
    requestAnimationFrame(() => setTimeout(() => {
      this.#waiting = false
      this.#paintMs += 0.2 * (Math.min(performance.now() - started, 300) - this.#paintMs)
      this.#restUntil = Math.min(this.#restUntil, started + Math.max(QUICKEST_FRAME_MS, 2 * this.#paintMs))
      if (this.#wanted) this.redraw()
    }))
  }
}
