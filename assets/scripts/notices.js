// Messages that need no answer.
import { byId, make } from "drylands/dom"

const MOST = 7

export function notify(message, { lasting = false } = {}) {
  const list = byId("notices")
  if ([...list.children].some((each) => each.firstChild.textContent === message)) return
  const notice = make("div", { class: "error" }, make("span", {}, message), make("button", { click: () => notice.remove() }, "OK"))
  list.append(notice)
  if (list.children.length > MOST) list.firstChild.remove()
  if (!lasting) setTimeout(() => notice.remove(), 12_000)
}
