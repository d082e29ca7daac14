// The Share dialog: a link with its QR code, and the files to take away.
import { byId, constants, make, setText } from "drylands/dom"

const QUIET_ZONE = 4
const CONTROLS = { pages: "Other pages", model: "Model", presets: "Case", more: "More settings", speed: "Speed", seed: "Seed", shock: "Shock", replant: "Replant", baseline: "Pin baseline" }

function paintCode(rows) {
  const canvas = byId("code")
  const pen = canvas.getContext("2d")
  canvas.hidden = !rows.length
  canvas.width = canvas.height = rows.length + 2 * QUIET_ZONE
  pen.fillStyle = "#fff"
  pen.fillRect(0, 0, canvas.width, canvas.height)
  pen.fillStyle = "#000"
  rows.forEach((row, y) => [...row].forEach((cell, x) => cell === "1" && pen.fillRect(x + QUIET_ZONE, y + QUIET_ZONE, 1, 1)))
}

export class Share {
  #dialog = byId("share-dialog")

  constructor(state, command) {
    this.command = command
    byId("share").addEventListener("click", () => this.#open(state))
    byId("copy-link").addEventListener("click", () => this.#copy(byId("link"), "Link"))
    this.#dialog.querySelector("details").addEventListener("change", () => this.#askForLink())
    byId("open").addEventListener("change", async ({ target }) => {
      const [file] = target.files
      if (!file) return
      const tooLarge = file.size > constants.textLimit
      this.tell(tooLarge ? `A scenario file may be at most ${constants.textLimit / 1e6} MB.` : "Replaying the scenario…")
      if (!tooLarge) command({ do: "open", text: await file.text() })
      target.value = ""
    })
  }

  get isOpen() {
    return this.#dialog.open
  }

  tell(message) {
    setText(byId("share-status"), message)
  }

  #open({ setup, view }) {
    const sliders = setup.fields.filter((field) => field.prominent).map((field) => [field.name, field.label])
    const box = ([value, label]) => make("label", { class: "switch" }, make("input", { type: "checkbox", value, checked: view.hide.includes(value) }), label)
    const list = byId("hidden-controls")
    list.replaceChildren(list.firstElementChild, ...[...Object.entries(CONTROLS), ...sliders].map(box))
    byId("script").hidden = true
    byId("link").value = ""
    this.tell("")
    this.#askForLink()
    this.#dialog.showModal()
  }

  #askForLink() {
    const hide = [...byId("hidden-controls").querySelectorAll(":checked")].map((box) => box.value).join(",")
    this.command({ do: "share", name: "link", address: location.origin + location.pathname, hide, embed: String(byId("embed").checked) })
  }

  async #copy(box, what) {
    box.select()
    // The clipboard interface is missing on plain HTTP, which is what a classroom has.
    const copied = await (navigator.clipboard?.writeText(box.value).then(() => true, () => false) ?? document.execCommand("copy"))
    this.tell(copied ? `${what} copied.` : `${what} selected: copy it with Ctrl+C.`)
  }

  take({ share, script, download, opened }) {
    if (share) {
      byId("link").value = share.link
      byId("cautions").replaceChildren(...share.cautions.map((text) => make("p", { class: "warning" }, text)))
      paintCode(share.code)
    }
    if (script) {
      Object.assign(byId("script"), { value: script, hidden: false })
      this.#copy(byId("script"), "Script")
    }
    if (download) this.tell(`Saved ${download.name}.`)
    if (opened) this.#dialog.close()
  }
}
