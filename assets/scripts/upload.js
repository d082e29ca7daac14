// A file, sent in pieces. Each piece waits for the last to be acknowledged.
import { make } from "drylands/dom"

const PIECE_BYTES = 750_000

/**
 * @param {Blob} blob
 * @returns {Promise<string>}
 */
function asBase64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "")
    reader.onerror = reject
    reader.readAsDataURL(blob)
  })
}

/** @type {WidgetKind} */
export function upload({ spec, send, listen, showError }) {
  const status = make("span", { class: "note", role: "status" }, spec.hint || "or drop it here")
  const input = make("input", { type: "file", class: "unseen", "aria-label": spec.label, change: () => take(input.files?.[0]) })
  const element = make("label", { class: "drop" }, make("span", { class: "button" }, spec.label), status, input)
  /** @type {(received: number) => void} */
  let acknowledge = () => {}
  let sending = false
  listen((message) => "received" in message && acknowledge(message.received))

  /** @param {File} file */
  async function sendPieces(file) {
    for (let offset = 0; ; offset += PIECE_BYTES) {
      const last = offset + PIECE_BYTES >= file.size
      status.textContent = `Sending: ${Math.round((100 * offset) / (file.size || 1))} %`
      const base64 = await asBase64(file.slice(offset, offset + PIECE_BYTES))
      const received = await new Promise((resolve) => {
        acknowledge = resolve
        send({ name: file.name, offset, last, base64 })
      })
      if (last || received !== offset + PIECE_BYTES) return
    }
  }

  /** @param {File} [file] */
  async function take(file) {
    if (!file || sending) return
    showError("")
    if (file.size > spec.limit) {
      showError(`${file.name} is ${(file.size / 1e6).toFixed(1)} MB. Files may be at most ${spec.limit / 1e6} MB.`)
    } else {
      sending = true
      await sendPieces(file).catch(() => showError(`${file.name} could not be read.`))
      status.textContent = file.name
      sending = false
    }
    input.value = ""
  }

  for (const name of ["dragover", "dragleave", "drop"]) {
    element.addEventListener(name, (event) => {
      event.preventDefault()
      element.classList.toggle("over", name === "dragover")
      if (name === "drop") take(/** @type {DragEvent} */ (event).dataTransfer?.files[0])
    })
  }
  return { element }
}
