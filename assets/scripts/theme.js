// The light, dark and projector looks, for the page and for Bokeh's canvases.
import { constants } from "drylands/dom"

const classes = document.documentElement.classList
const listeners = new Set()

export const isDark = () => classes.contains("dark")
export const colour = (name) => constants.palettes[isDark() ? "dark" : "light"][name]
export const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize)

/** Returns a function that stops listening. */
export function onLookChange(listener) {
  listeners.add(listener)
  return () => listeners.delete(listener)
}

export function setLook(look) {
  const dark = look.includes("dark") || (!look.includes("light") && matchMedia("(prefers-color-scheme: dark)").matches)
  const projector = look.includes("projector")
  if (dark === isDark() && projector === classes.contains("projector")) return
  classes.toggle("dark", dark)
  classes.toggle("projector", projector)
  for (const listener of listeners) listener()
}

export function textLook(prefix, size, name = "ink") {
  return {
    [`${prefix}text_color`]: colour(name),
    [`${prefix}text_font`]: getComputedStyle(document.body).fontFamily,
    [`${prefix}text_font_size`]: `${Math.round(size * rem())}px`,
    [`${prefix}text_font_style`]: "normal",
  }
}

export function styleFigure(figure) {
  figure.setv({ background_fill_color: null, border_fill_color: null, outline_line_color: null })
  for (const part of [...figure.left, ...figure.right, ...figure.below, ...figure.center]) {
    if (part.type.endsWith("Axis")) {
      part.setv({ ...textLook("axis_label_", 0.85), ...textLook("major_label_", 0.78, "grey") })
      part.setv({ axis_line_color: null, major_tick_line_color: null, minor_tick_line_color: null, major_tick_out: 0 })
    } else if (part.type === "Grid") {
      part.grid_line_color = colour("grid")
    } else if (part.type === "ColorBar") {
      part.setv({ ...textLook("title_", 0.8), ...textLook("major_label_", 0.78, "grey"), bar_line_color: null })
    }
  }
}
