// What surrounds the model: the header, the toolbar and the address bar.
import { byId, setText } from "drylands/dom"
import { withTerms } from "drylands/glossary"
import { isDark, setLook } from "drylands/theme"

const ADDRESS_DELAY_MS = 350
const all = (selector) => document.querySelectorAll(selector)

export class Chrome {
  #addressTimer = 0

  constructor(connection, onSave) {
    this.connection = connection
    const command = (each) => connection.command(each)
    const setView = (name, value) => command({ do: "view", name, value })
    const on = (id, event, listener) => byId(id).addEventListener(event, listener)
    const setPlaying = (playing) => {
      connection.playing = playing
      this.showPlaying()
      connection.refresh()
    }
    on("play", "click", () => setPlaying(!connection.playing))
    on("step", "click", () => {
      setPlaying(false)
      command({ do: "step" })
    })
    on("speed", "change", ({ target }) => setView("speed", target.value))
    on("seed", "change", ({ target }) => command({ do: "seed", value: target.value }))
    on("pin", "click", () => command({ do: byId("pin").classList.contains("pinned") ? "unpin" : "pin" }))
    on("looks", "change", () => {
      const look = [byId("look-dark").checked ? "dark" : "light", ...(byId("look-projector").checked ? ["projector"] : [])]
      setLook(look)
      setView("look", look.join(","))
    })
    document.addEventListener("click", (event) => {
      const { do: action, save, page } = event.target.closest("button")?.dataset ?? {}
      if (action) command({ do: action })
      if (page) setView("view", page)
      if (save) {
        onSave()
        command({ do: "save", what: save })
      }
    })
    this.#closeMenusWhenDone()
  }

  #closeMenusWhenDone() {
    let open = null
    const close = () => open?.removeAttribute("open")
    document.addEventListener("click", (event) => {
      const path = event.composedPath()
      const menu = path.find((each) => each.matches?.("details.menu"))
      if (menu !== open || path[0].matches("button")) close()
      open = menu
    })
    document.addEventListener("keydown", ({ key }) => {
      if (key !== "Escape" || !open?.open) return
      close()
      open.firstElementChild.focus()
    })
  }

  showPlaying() {
    const { playing } = this.connection
    const icon = byId("play").querySelector("use")
    if (byId("play").lastChild.textContent === (playing ? "Pause" : "Play")) return
    setText(byId("play").lastChild, playing ? "Pause" : "Play")
    icon.setAttribute("href", playing ? "#i-pause" : "#i-play")
  }

  showWords({ now, comparison }) {
    const sentence = byId("now")
    if (sentence.textContent !== now && !sentence.contains(document.activeElement)) sentence.replaceChildren(...withTerms(now))
    setText(byId("comparison"), comparison)
    byId("comparison").hidden = !comparison
  }

  showView({ view, settings }) {
    const { connection } = this
    if (!connection.isPending("look")) setLook(view.look)
    byId("look-dark").checked = isDark()
    byId("look-projector").checked = document.documentElement.classList.contains("projector")
    document.documentElement.classList.toggle("embed", view.embed)
    for (const each of all("[data-hide]")) each.classList.toggle("hidden-by-link", view.hide.includes(each.dataset.hide))
    for (const tab of all("[data-page]")) {
      const current = tab.dataset.page === view.page
      const page = byId(`page-${tab.dataset.page}`)
      if (current && page.hidden) scrollTo(0, 0)
      page.hidden = !current
      tab.ariaCurrent = current ? "page" : null
    }
    connection.watched = view.page === "live"
    byId("speed").value = String(view.speed)
    if (byId("seed").dataset.seed !== view.seed || document.activeElement !== byId("seed")) byId("seed").value = view.seed
    byId("seed").dataset.seed = view.seed
    byId("pin").classList.toggle("pinned", Boolean(settings.baseline))
    setText(byId("pin").lastChild, settings.baseline ? "Unpin baseline" : "Pin baseline")
    // Browsers refuse an address that changes many times a second.
    clearTimeout(this.#addressTimer)
    this.#addressTimer = setTimeout(() => history.replaceState(null, "", `?${view.link}`), ADDRESS_DELAY_MS)
  }
}
