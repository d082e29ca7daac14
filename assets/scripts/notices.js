// Messages that need no answer.
import { make } from "drylands/dom"

const MOST = 7

/**
 * Returns the notice, unless it was on show already.
 * @param {HTMLElement} list
 * @param {string} message
 */
export function notify(list, message, { lasting = false } = {}) {
  if ([...list.children].some((other) => other.firstChild?.textContent === message)) return null
  const notice = make("div", { class: "error" }, make("span", {}, message))
  notice.append(make("button", { click: () => notice.remove() }, "OK"))
  list.append(notice)
  if (list.children.length > MOST) list.firstChild?.remove()
  if (!lasting) setTimeout(() => notice.remove(), 12_000)
  return notice
}
