// Asks the server for frames, one at a time, and finds the way back after a break.
import { make, prefersStillness } from "drylands/dom"
import { notify } from "drylands/notices"

const RESUME = "drylands-resume"
// A dragged slider may ask this many times for each ordinary frame.
const DRAG_HASTE = 5
// A first run of a model may have to compile, and a scenario may take a minute to replay.
const PATIENCE_MS = { frame: 20_000, command: 60_000, replay: 180_000, socket: 30_000 }

function takeResumeNote() {
  try {
    const note = JSON.parse(sessionStorage.getItem(RESUME))
    sessionStorage.removeItem(RESUME)
    return note
  } catch {
    // Storage is barred in some embedded frames. The link alone then restores the settings.
    return null
  }
}

export class Connection {
  #send = null
  #secret = ""
  #commands = []
  #underWay = null
  #askedAt = 0
  #timer = 0
  #watchdog = 0
  #nudged = false
  #lost = false
  #resume = takeResumeNote()
  #greeted = false
  #shortestGap = 0
  #commandedLast = false

  playing = this.#resume?.playing ?? !prefersStillness()
  /** Whether anyone can see the run. If not, no frames are asked for. */
  watched = true

  constructor(onFrame) {
    this.onFrame = onFrame
    const advice = `The live connection has not opened. The server may need: --share, or --origin ${location.host}`
    this.#watchdog = setTimeout(() => notify(advice), PATIENCE_MS.socket)
    document.addEventListener("visibilitychange", () => this.wake())
    addEventListener("pagehide", () => this.#lost || this.#send?.({ goodbye: true }))
    addEventListener("pageshow", (event) => event.persisted && location.reload())
  }

  /** The widget kind through which Panel hands over the line. */
  channel = ({ spec, send, listen, document: session }) => {
    this.#send = send
    this.#secret = spec.secret
    listen((message) => this.#receive(message))
    session.on_event("connection_lost", () => this.#recover())
    this.#ask()
    return { element: make("span") }
  }

  /** Queue a command. It replaces a waiting one for the same control, so a drag never builds a backlog. */
  command(command) {
    const same = (other) => "name" in command && other.do === command.do && other.name === command.name
    this.#commands = [...this.#commands.filter((other) => !same(other)), command].slice(-40)
    this.wake()
  }

  /** Whether the server has yet to see a change to this control. */
  isPending(name) {
    return this.#commands.some((each) => each.name === name)
  }

  /** Ask for one frame, even while paused. */
  refresh() {
    this.#nudged = true
    this.wake()
  }

  wake() {
    this.#schedule(this.#commandedLast ? this.#shortestGap : 0)
  }

  get #running() {
    return this.playing && this.watched && !document.hidden
  }

  #schedule(gap) {
    clearTimeout(this.#timer)
    if (this.#underWay || !this.#send || this.#lost) return
    if (!(this.#running || this.#commands.length || this.#nudged)) return
    const wait = this.#askedAt + gap - performance.now()
    if (wait > 0) this.#timer = setTimeout(() => this.#ask(), wait)
    else this.#ask()
  }

  #ask() {
    const greeting = this.#greeted ? {} : { link: location.search, resume: this.#resume?.secret }
    this.#underWay = this.#commands
    this.#commands = []
    this.#nudged = false
    this.#askedAt = performance.now()
    const slow = !this.#greeted || this.#underWay.some((each) => each.do === "open" || each.do === "save")
    const patience = PATIENCE_MS[slow ? "replay" : this.#underWay.length ? "command" : "frame"]
    clearTimeout(this.#watchdog)
    this.#watchdog = setTimeout(() => this.#recover(), patience)
    this.#send({ ...greeting, commands: this.#underWay, playing: this.#running })
  }

  #receive(frame) {
    if (frame.nudge) return this.refresh()
    clearTimeout(this.#watchdog)
    const commands = this.#underWay ?? []
    const first = !this.#greeted
    this.#underWay = null
    this.#greeted = true
    this.playing = frame.playing ? !prefersStillness() : (frame.playing ?? this.playing)
    this.#shortestGap = (1000 * frame.interval) / DRAG_HASTE
    this.#commandedLast = commands.length > 0
    // After a command the next frame comes sooner, so that the hand feels the run answer.
    const gap = 1000 * frame.interval * (commands.length || frame.landscape?.map ? 0.4 : 1)
    try {
      this.onFrame(frame, { gap, commands, first })
    } finally {
      this.#schedule(this.#commands.length || this.#nudged ? this.#shortestGap : gap)
    }
  }

  // Reloading is the one way back that works after both a dropped network and a restarted server.
  async #recover() {
    if (this.#lost) return
    this.#lost = true
    notify("The connection was lost. Trying to get back to your run…", { lasting: true })
    const probe = document.querySelector("script[src*='bokeh-api']").src
    for (let pause = 500; ; pause = Math.min(1.5 * pause, 5000)) {
      await new Promise((resolve) => setTimeout(resolve, pause * (0.5 + Math.random())))
      const options = { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(4000) }
      if (await fetch(probe, options).then((reply) => reply.ok, () => false)) break
    }
    try {
      sessionStorage.setItem(RESUME, JSON.stringify({ secret: this.#secret, playing: this.playing }))
    } finally {
      location.reload()
    }
  }
}
