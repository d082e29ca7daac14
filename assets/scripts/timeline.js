// The samples received so far, and a playhead that glides through them.
import { unpack } from "drylands/dom"

const MOST_SAMPLES = 6000
const MOST_TRANSECTS = 400

/** The number of leading items of a rising array that are at most `value`. */
export function countUpTo(array, value) {
  let [low, high] = [0, array.length]
  while (low < high) {
    const middle = (low + high) >> 1
    if (array[middle] <= value) low = middle + 1
    else high = middle
  }
  return low
}

function extend(columns, { fresh, count, rows }, width) {
  const values = unpack(rows, Float64Array)
  return Array.from({ length: width }, (_, index) =>
    [...(fresh ? [] : (columns?.[index] ?? [])), ...values.subarray(index * count, (index + 1) * count)].slice(-MOST_SAMPLES),
  )
}

export class Timeline {
  /** Time, then each variable. */
  columns = [[], []]
  baseline = null
  /** For each sample, the value then of the diagram's parameter. */
  controls = []
  marks = []
  transects = []
  map = null
  playhead = 0
  #from = { time: 0, clock: 0 }
  #arrival = 0
  #axis = ""

  get end() {
    return this.columns[0].at(-1) ?? 0
  }

  /** Take a frame, and plan to reach its end in `duration` milliseconds. */
  add(frame, settings, duration) {
    const { samples } = frame
    if (samples.fresh) Object.assign(this, { controls: [], marks: [], transects: [], map: null })
    this.columns = extend(this.columns, samples, 1 + settings.variables.length)
    this.baseline = frame.baseline ? extend(this.baseline, frame.baseline, 2) : null
    if (settings.axis !== this.#axis) this.controls.fill(NaN)
    this.#axis = settings.axis
    this.controls = [...this.controls, ...Array(samples.count).fill(settings.values[settings.axis])].slice(-MOST_SAMPLES)
    for (const mark of frame.marks ?? []) this.#addMark(mark, settings.window)
    if (frame.landscape) this.#addLandscape(frame.landscape)
    if (samples.fresh) this.playhead = Math.max(0, this.end - settings.window / 20)
    this.#from = { time: this.playhead, clock: performance.now() }
    this.#arrival = this.#from.clock + duration
  }

  #addMark(mark, window) {
    const last = this.marks.at(-1)
    // A drag is many changes but one gesture: it gets one band and one label.
    if (last?.topic === mark.topic && mark.time - last.until < window / 20) {
      Object.assign(last, { until: mark.time, label: mark.label })
    } else if (mark.label) {
      this.marks = [...this.marks.slice(-60), { ...mark, until: mark.time, row: ((last?.row ?? -1) + 1) % 3 }]
    }
  }

  #addLandscape({ transects, map }) {
    const fresh = transects.map(({ time, shades }) => ({ time, shades: unpack(shades, Uint8Array) }))
    const kept = this.transects.filter((each) => !fresh.length || each.time < fresh[0].time)
    this.transects = [...kept, ...fresh].slice(-MOST_TRANSECTS)
    this.map = map && unpack(map, Uint8Array)
  }

  /** Move the playhead. Returns whether it has further to go. */
  tick(clock) {
    const done = Math.max(0, Math.min(1, (clock - this.#from.clock) / (this.#arrival - this.#from.clock || 1)))
    this.playhead = done === 1 ? this.end : this.#from.time + done * (this.end - this.#from.time)
    return this.playhead < this.end
  }

  /** What is on show: the time range, the indices of its samples, and each variable's latest value. */
  view(window) {
    const stop = Math.max(window, this.playhead + window / 50)
    const start = stop - window
    const last = Math.max(1, countUpTo(this.columns[0], this.playhead))
    const first = Math.max(0, countUpTo(this.columns[0], start) - 1)
    return { start, stop, first, last, latest: this.columns.slice(1).map((column) => column[last - 1]) }
  }
}
