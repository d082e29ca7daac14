"""Rewrite assets/claims.json and docs/claims.md from the recorded numbers, after a change of wording."""

from pathlib import Path

from drylands.experiments.page import markdown
from drylands.experiments.record import Record

ROOT = Path(__file__).parents[1]

if __name__ == "__main__":
    saved = ROOT / "assets" / "claims.json"
    record = Record.from_json(saved.read_text(encoding="utf-8")).judged_again()
    saved.write_text(record.to_json(), encoding="utf-8")
    (ROOT / "docs" / "claims.md").write_text(markdown(record), encoding="utf-8")
