// The dashboard's own page. The live view never imports this, since it may be in someone else's.
import { finderIn } from "drylands/dom"
import { Look } from "drylands/look"

export const byId = finderIn(document)
export const look = new Look(document.documentElement)
