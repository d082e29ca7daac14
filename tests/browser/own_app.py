"""Someone's own Panel app, with two Explorers and styles that would wreck them if they got in."""

import panel as pn

import drylands
from drylands_app import Explorer
from tests.own_model import Meadow

pn.extension(
    raw_css=[
        "html { font-size: 10px } body { text-transform: uppercase }",
        "button { border: 9px solid red !important }",
    ]
)

savanna, meadow = drylands.Savanna(), Meadow()
heard = pn.pane.Str("nothing heard", css_classes=["heard"])
savanna.param.watch(lambda event: setattr(heard, "object", f"heard {event.new}"), "grazing")
rest = pn.widgets.Button(name="Rest the land")
rest.on_click(lambda _: setattr(savanna, "grazing", 0.05))
both = pn.Column(
    Explorer(savanna, seed=7), Explorer(meadow, seed=1, height=400, theme="dark"), sizing_mode="stretch_width"
)
drop = pn.widgets.Button(name="Drop the meadow")
drop.on_click(lambda _: both.pop(1))
own = pn.pane.HTML('<p class="note answer" id="now">Our own words</p>')
pn.Column(pn.Row(rest, drop, heard, own), both, sizing_mode="stretch_width").servable()
