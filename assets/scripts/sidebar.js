// The model's own controls, built from its parameters.
import { byId, make, setOptions, setText } from "drylands/dom"
import { makeField } from "drylands/fields"
import { withTerms } from "drylands/glossary"

const MOST_PROMINENT = 6
const REPLACED_BY_RECORD = /^(rainfall_|cycle_)/

export class Sidebar {
  #controls = new Map()
  #model = ""

  constructor(state, connection, onDrag) {
    Object.assign(this, { state, connection, onDrag })
    const send = (id, command) => byId(id).addEventListener("change", ({ target }) => connection.command(command(target)))
    send("model", ({ value }) => ({ do: "model", value }))
    send("preset", ({ value }) => ({ do: "preset", value }))
    send("axis", ({ value }) => ({ do: "view", name: "axis", value }))
    send("warnings", ({ checked }) => ({ do: "view", name: "warnings", value: String(checked) }))
    byId("about").addEventListener("click", () => this.#showAbout())
  }

  #build({ key, fields, summary }) {
    this.#model = key
    this.#controls = new Map(fields.map((field) => {
      const report = (value) => {
        if (typeof value === "number") this.onDrag(field.name, value)
        this.connection.command({ do: "set", name: field.name, value })
      }
      const control = makeField(field, report, !field.restarts)
      control.element.dataset.name = field.name
      const help = field.restarts ? `${field.doc} Changing it restarts the run.` : field.doc
      for (const event of ["pointerenter", "focusin"]) control.element.addEventListener(event, () => setText(byId("help"), help))
      return [field.name, { field, ...control }]
    }))
    setText(byId("help"), summary)
  }

  show() {
    const { setup, settings, view } = this.state
    if (setup.key !== this.#model) this.#build(setup)
    byId("model").value = setup.key
    const custom = settings.preset === "custom" ? [["custom", "Your own settings"]] : []
    setOptions(byId("preset"), [["", "Default settings"], ...setup.presets, ...custom], settings.preset)
    setOptions(byId("axis"), settings.axes.map((name) => [name, this.#controls.get(name).field.label]), settings.axis)
    byId("warnings").checked = view.warnings
    byId("record").hidden = !settings.rainfall
    setText(byId("record").firstChild, `The rain comes from ${settings.rainfall}.`)

    const offered = settings.applies.filter((name) => !view.hide.includes(name))
    const chosen = view.guide?.show.length ? view.guide.show : offered.filter((name) => this.#controls.get(name).field.prominent)
    const first = chosen.filter((name) => offered.includes(name)).slice(0, MOST_PROMINENT)
    this.#place(byId("sliders"), first)
    this.#place(byId("more-fields"), offered.filter((name) => !first.includes(name)))
    for (const [name, control] of this.#controls) {
      if (!this.connection.isPending(name)) control.show(settings.values[name])
      const pinned = settings.baseline?.[name]
      control.showBaseline?.(pinned === settings.values[name] ? undefined : pinned)
      const idle = Boolean(settings.rainfall) && REPLACED_BY_RECORD.test(name)
      for (const input of control.element.querySelectorAll("input")) input.disabled = idle
    }
  }

  /** Only moves what must move, since a moved control loses the keyboard's focus. */
  #place(holder, names) {
    const wanted = names.map((name) => this.#controls.get(name).element)
    for (const child of [...holder.children]) if (!wanted.includes(child)) child.remove()
    wanted.forEach((element, index) => holder.children[index] === element || holder.insertBefore(element, holder.children[index]))
  }

  #showAbout() {
    const { summary, equations, source, fields } = this.state.setup
    const row = ({ symbol, label, doc }) => make("tr", {}, ...[symbol, label, doc].map((text) => make("td", {}, text)))
    const head = make("tr", {}, ...["Symbol", "Setting", "Meaning"].map((text) => make("th", { scope: "col" }, text)))
    setText(byId("about-title"), byId("model").selectedOptions[0].text)
    byId("about-body").replaceChildren(
      make("p", {}, ...withTerms(summary)),
      make("div", { class: "equations" }, equations.join("\n")),
      make("p", { class: "note" }, `${source}.`),
      make("p", { class: "note" }, ...withTerms("“Where it can rest” is the bifurcation diagram of these equations without chance. “How often” is the stationary histogram.")),
      make("table", {}, head, ...fields.filter((field) => field.symbol).map(row)),
    )
    byId("about-dialog").showModal()
  }
}
