"""`drylands run`: simulate a model and save the runs."""

import argparse
import sys
from pathlib import Path

from drylands.core.errors import InputError
from drylands.core.model import Model
from drylands.core.wording import counted
from drylands.models.catalogue import MODEL_KEYS, model_class
from drylands.records import RainfallRecord
from drylands_app.cli.options import add_model_arguments, model_from, written_whole
from drylands_app.cli.rainfall import add_reading_arguments, read_record, reading_text


def _parameter_list() -> str:
    lines = []
    for key in MODEL_KEYS:
        lines.append(f"\n{key} parameters:")
        for name, each in model_class(key).parameters().items():
            lines.append(f"  {name} [{each.format(each.default)}]: {each.label}, {each.allowed}")
    return "\n".join(lines)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--duration", type=float, required=True, metavar="T", help="in the model's time unit")
    parser.add_argument("--runs", type=int, default=1, metavar="N")
    parser.add_argument("--seed", type=int, metavar="S", help="drawn afresh, and printed, if left out")
    parser.add_argument("--every", type=float, metavar="T", help="the time between samples")
    parser.add_argument("--rainfall", metavar="FILE", help="a record that replaces the random rain")
    add_reading_arguments(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="ending in .csv or .nc")
    parser.epilog, parser.formatter_class = _parameter_list(), argparse.RawDescriptionHelpFormatter


def _yearly_rain(args: argparse.Namespace, model: Model) -> RainfallRecord | None:
    if args.rainfall is None:
        return None
    if model.rainfall_range is None:
        raise InputError(f"The {model.key} model has no rainfall, so a record cannot drive it.")
    record = read_record(args.rainfall, args)
    print(reading_text(record), end="\n\n", file=sys.stderr)
    years = record.annual.index
    note = f"Rain: {len(years)} complete years from {years[0]} to {years[-1]}, in order"
    if args.duration > len(years) * model.rain_year:
        note += ", repeated since the run is longer."
    print(note, file=sys.stderr)
    return record


def run(args: argparse.Namespace) -> int:
    suffix = args.out.suffix.lower()
    if suffix not in (".csv", ".nc"):
        raise InputError(f"--out must end in .csv or .nc, not {args.out.name}.")
    model = model_from(args)
    rainfall = _yearly_rain(args, model)
    with written_whole(args.out) as scratch:
        result = model.simulate(args.duration, args.runs, args.seed, every=args.every, rainfall=rainfall)
        if suffix == ".nc":
            result.to_netcdf(scratch, engine="h5netcdf")
        else:
            result.to_dataframe(["run", "time"]).to_csv(scratch)
    runs = counted(args.runs, "run")
    span = f"{float(result.time[-1]):g} {model.time_unit}"
    print(f"Wrote {args.out}: {runs} of {span}, seed {result.attrs['seed']}.")
    return 0
