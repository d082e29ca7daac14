"""Writes each model's parameter table into its page in docs/models. Run it with `make docs`."""

import re
from pathlib import Path

from drylands.models.catalogue import MODEL_KEYS, model_class

PAGES = Path(__file__).parent / "models"


def table(key: str) -> str:
    rows = ["| Name | In words | Default | Allowed | Meaning |", "|---|---|---|---|---|"]
    for name, each in model_class(key).parameters().items():
        allowed = re.sub(r"^(a number from|one of) ", "", each.allowed)
        cells = [
            f"`{name}`",
            f"{each.label} {each.symbol}".strip(),
            each.format(each.default),
            allowed,
            each.doc,
        ]
        rows.append("| " + " | ".join(cells) + " |")
    return "\n".join(rows)


def current_page(key: str) -> str:
    before, _, rest = (PAGES / f"{key}.md").read_text(encoding="utf-8").partition("<!-- parameters -->")
    return f"{before}<!-- parameters -->\n{table(key)}\n{rest[rest.index('<!-- /parameters -->') :]}"


if __name__ == "__main__":
    for model in MODEL_KEYS:
        (PAGES / f"{model}.md").write_text(current_page(model), encoding="utf-8")
