// Building elements. Text only ever becomes text nodes.

export const constants = JSON.parse(document.getElementById("constants").textContent)
export const byId = (id) => document.getElementById(id)
export const prefersStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches

export function make(name, attributes = {}, ...children) {
  const element = document.createElement(name)
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(key, value)
    else if (value !== false && value != null) element.setAttribute(key, value === true ? "" : value)
  }
  element.append(...children.filter((child) => child))
  return element
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text
}

/** Fill a menu from [value, words] pairs. Leaves it alone if nothing changed, since it may be open. */
export function setOptions(select, options, value) {
  const key = JSON.stringify(options)
  if (select.dataset.options !== key) {
    select.dataset.options = key
    select.replaceChildren(...options.map(([each, words]) => new Option(words, each)))
  }
  if (select.value !== value) select.value = value
}

export function setLegend(element, entries) {
  const item = ({ label, colour, shape }) =>
    make("span", {}, make("i", { class: shape, style: `color: var(--${colour})` }), label)
  element.replaceChildren(...entries.filter((entry) => entry).map(item))
}

export const rounded = (value, digits = 3) => String(Number(value.toPrecision(digits)))

export function unpack(base64, Kind = Float32Array) {
  const text = atob(base64)
  const bytes = new Uint8Array(text.length)
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index)
  return new Kind(bytes.buffer)
}

export function saveFile({ name, base64 }) {
  const address = URL.createObjectURL(new Blob([unpack(base64, Uint8Array)]))
  make("a", { href: address, download: name }).click()
  setTimeout(() => URL.revokeObjectURL(address), 10_000)
}
