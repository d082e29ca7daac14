// Joins the parts of the page, and hands each frame from the server to those it concerns.
import { Chrome } from "drylands/chrome"
import { Connection } from "drylands/connection"
import { saveFile } from "drylands/dom"
import { Guide } from "drylands/guide"
import { notify } from "drylands/notices"
import { Share } from "drylands/share"
import { Sidebar } from "drylands/sidebar"
import { Stage } from "drylands/stage"
import { setLook } from "drylands/theme"
import { Timeline } from "drylands/timeline"
import { offerWidgets } from "drylands/widgets"

const LASTING_PARTS = ["setup", "settings", "view", "diagram", "theory", "histograms", "signs"]

setLook((new URLSearchParams(location.search).get("look") ?? "").split(","))

/** The latest of each lasting part. `held` has slider values that the server has not yet confirmed. */
const state = { timeline: new Timeline(), held: {}, top: 0 }
const connection = new Connection(takeFrame)
const command = (each) => connection.command(each)
const stage = new Stage(state, connection)
const share = new Share(state, command)
const guide = new Guide(command)
const chrome = new Chrome(connection, () => share.tell("Preparing…"))
const sidebar = new Sidebar(state, connection, (name, value) => {
  state.held[name] = value
  stage.followHand()
})
offerWidgets(connection.channel)

function takeFrame(frame, { gap, commands, first }) {
  for (const message of frame.notices ?? []) {
    if (share.isOpen) share.tell(message)
    else notify(message, { lasting: first })
  }
  chrome.showPlaying()
  if (!frame.samples) return
  for (const part of LASTING_PARTS) if (part in frame) state[part] = frame[part]
  for (const name of Object.keys(state.held)) if (!connection.isPending(name)) delete state.held[name]
  // A little longer than the gap to the next frame, so that a late one causes no stutter.
  state.timeline.add(frame, state.settings, connection.playing ? 1.15 * gap : 0)
  if (frame.settings || frame.view || commands.length) {
    chrome.showView(state)
    sidebar.show()
    guide.show(state.view.guide)
  }
  if (frame.words) chrome.showWords(frame.words)
  if (frame.download) saveFile(frame.download)
  share.take(frame)
  stage.take(frame, commands.length > 0)
  document.documentElement.classList.remove("starting")
}
