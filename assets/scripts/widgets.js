// Draws the kit's widgets (app/drylands_app/kit). Each kind returns {element, show(spec), remove()}.
import { sendMessage } from "drylands/bokeh"
import { chart } from "drylands/chart-card"
import { byId, make, saveFile } from "drylands/dom"
import { makeField } from "drylands/fields"
import { withTerms } from "drylands/glossary"
import { upload } from "drylands/upload"

// Bokeh puts each widget in a shadow root, which the page's own stylesheet does not reach.
const sheet = new CSSStyleSheet()
sheet.replaceSync(byId("styles").textContent)

function block({ send }) {
  const element = make("div", { class: "flow" })
  element.addEventListener("click", ({ target }) => {
    const action = target.closest("[data-action]")?.dataset.action
    if (action) send(action)
  })
  function build({ tag, attributes, children }, seen) {
    const inner = tag === "button" ? null : seen
    const text = (words) => (inner && ["p", "li"].includes(tag) ? withTerms(words, inner) : [words])
    return make(tag, attributes, ...children.flatMap((child) => (child.tag ? [build(child, inner)] : text(String(child)))))
  }
  let shown
  return {
    element,
    show({ content = [] }) {
      const seen = new Set()
      if (shown !== (shown = JSON.stringify(content))) element.replaceChildren(...content.map((each) => build(each, seen)))
    },
  }
}

function button({ spec, send }) {
  return { element: make("button", { class: spec.primary && "primary", click: () => send(true) }, spec.label) }
}

function field({ spec, send }) {
  const control = makeField(spec.field, send)
  return {
    element: control.element,
    show(latest) {
      Object.assign(spec.field, latest.field)
      control.show(latest.value)
    },
  }
}

function tabs({ spec, send }) {
  const element = make("div", { class: "tabs", role: "group", "aria-label": spec.field.label })
  let shown
  return {
    element,
    show({ field: { options }, value }) {
      if (shown !== (shown = JSON.stringify(options))) {
        element.replaceChildren(...options.map(([each, words]) => make("button", { click: () => send(each) }, words)))
      }
      options.forEach(([each], index) => element.children[index].setAttribute("aria-pressed", each === value))
    },
  }
}

function text({ spec, send, showError }) {
  const input = make(spec.rows > 1 ? "textarea" : "input", { rows: spec.rows > 1 && spec.rows, placeholder: spec.hint })
  input.addEventListener("change", () => {
    if (input.value.length <= spec.limit) send(input.value)
    else showError(`Text may hold at most ${spec.limit.toLocaleString("en")} characters. Upload it as a file.`)
  })
  let shown
  return {
    element: make("label", { class: "field" }, make("span", {}, spec.label), input),
    show({ value }) {
      if (shown !== (shown = value)) input.value = value
    },
  }
}

function job({ send }) {
  const bar = make("progress", { max: 1, "aria-label": "Progress" })
  const cancel = make("button", { click: () => send("cancel") }, "Cancel")
  const stopped = make("p", { class: "note", role: "status" }, "Cancelled. Anything shown is unfinished.")
  const element = make("div", { class: "job" })
  return {
    element,
    show({ state, done }) {
      bar.value = done
      if (element.dataset.state === state) return
      element.dataset.state = state
      element.replaceChildren(...{ idle: [], running: [bar, cancel], cancelled: [stopped] }[state])
    },
  }
}

/** Let Panel's components draw themselves. `channel` is the kind that carries the live view. */
export function offerWidgets(channel) {
  const kinds = { block, button, field, tabs, text, job, upload, chart, channel }
  globalThis.drylandsMount = ({ model, view }) => {
    const spec = JSON.parse(model.spec)
    const error = make("p", { class: "error", role: "alert", hidden: true })
    const showError = (message) => Object.assign(error, { textContent: message, hidden: !message })
    const send = (message) => sendMessage({ model, view }, message)
    const listen = (listener) => model.on("msg:custom", (message) => listener(JSON.parse(message)))
    const widget = kinds[spec.kind]({ spec, send, listen, showError, document: view.model.document })
    function show() {
      const latest = JSON.parse(model.spec)
      widget.show?.(latest)
      showError(latest.error ?? "")
    }
    if (spec.kind !== "channel") listen((message) => message.download && saveFile(message.download))
    model.on("spec", show)
    model.on("remove", () => widget.remove?.())
    view.shadow_el.adoptedStyleSheets = [...view.shadow_el.adoptedStyleSheets.filter((each) => each !== sheet), sheet]
    show()
    return make("div", { class: "widget" }, widget.element, error)
  }
}
