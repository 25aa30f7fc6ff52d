"""`fpstation validate`: measure performance on known-source pairs, and fit a calibration."""

import argparse
import textwrap
from pathlib import Path

from fpstation.calibration.verbal_scale import default_scale, load_scale
from fpstation.cli.batch_options import add_batch_options, plan_of, progress_bars, resumption, say
from fpstation.cli.output import guard_output
from fpstation.core import InputError
from fpstation.report.typesetting import PAPERS
from fpstation.report.validation import wording
from fpstation.report.validation.folder import validate_into
from fpstation.report.validation.names import CALIBRATION, JSON, PDF, SAMPLE, SCORES
from fpstation.validation.study import Study
from fpstation.validation.trial import Trial
from fpstation.validation.two_lists import USUAL_SAMPLE, TwoLists


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "If the run is interrupted, the same command goes on where it stopped."
    parser.add_argument(
        "pairs",
        type=Path,
        nargs="*",
        metavar="PAIRS.csv",
        help="with the columns print, mark and mated; and, if known, print_finger, mark_finger, "
        "print_person and mark_person",
    )
    two = parser.add_argument_group(
        "every mark against every print",
        "Each list has the columns mark (or print), finger and, if known, person. A mark that was "
        "cut from one of the prints names that file in cut_from.",
    )
    two.add_argument("--marks", type=Path, metavar="MARKS.csv", help="a row for each mark")
    two.add_argument("--prints", type=Path, metavar="PRINTS.csv", help="a row for each print")
    two.add_argument(
        "--sample",
        type=int,
        metavar="N",
        help="all pairs are screened, and about this many non-mates are weighed in full "
        f"(default: {USUAL_SAMPLE:,})",
    )
    trial = parser.add_argument_group(
        "the cases of a ground-truth trial",
        "Every mark, as its analysis was locked, is compared with every print of every case. The "
        "cases are only read. --sample applies here too.",
    )
    trial.add_argument("--cases", type=Path, metavar="FOLDER", help="the folder of case files")
    trial.add_argument(
        "--truth",
        type=Path,
        metavar="TRUTH.csv",
        help="each mark's true source, in the columns case, mark, person and finger",
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FOLDER",
        help=f"for {PDF}, {JSON}, {CALIBRATION} and {SCORES} (default: ./PAIRS-validation)",
    )
    parser.add_argument(
        "--label", default="", metavar="TEXT", help="what the data is; case reports quote this"
    )
    parser.add_argument("--scale", type=Path, metavar="FILE", help="your own verbal scale")
    parser.add_argument("--paper", choices=PAPERS, default="a4", help="default: a4")
    add_batch_options(parser)


def _to_cross(arguments: argparse.Namespace) -> tuple[TwoLists | None, Trial | None]:
    sample = USUAL_SAMPLE if arguments.sample is None else arguments.sample
    given = {name for name in ("marks", "prints", "cases", "truth") if getattr(arguments, name)}
    if given == {"marks", "prints"}:
        return TwoLists(arguments.marks, arguments.prints, sample), None
    if given == {"cases", "truth"}:
        return None, Trial(arguments.cases, arguments.truth, sample)
    folders = any(path.is_dir() for path in arguments.pairs)
    if given or folders or arguments.sample is not None or not arguments.pairs:
        raise InputError(
            "Give a list of pairs, or both --marks and --prints, or both --cases and --truth."
        )
    return None, None


def run(arguments: argparse.Namespace) -> int:
    two_lists, trial = _to_cross(arguments)
    study = Study(
        lists=tuple(arguments.pairs),
        two_lists=two_lists,
        trial=trial,
        plan=plan_of(arguments),
        label=arguments.label,
        scale=load_scale(arguments.scale) if arguments.scale else default_scale(),
    )
    stated = (study.plan.reading.print, study.plan.reading.mark)
    if trial and not study.lists and any(each.ppi or each.convention for each in stated):
        raise InputError("A case states its own resolution and convention: leave those flags out.")
    first = arguments.marks or arguments.truth or study.lists[0]
    folder = arguments.out or Path(f"{first.stem}-validation")
    if folder.is_dir():
        for name in (PDF, JSON, CALIBRATION, SCORES, *[SAMPLE] * bool(two_lists or trial)):
            guard_output(folder / name, arguments)
    with progress_bars() as watch:
        validation = validate_into(folder, study, watch, arguments.paper)
    assessment, summary = validation.assessment, validation.summary
    say(*summary.remarks(), *assessment.cautions)
    model = study.plan.recipe.settings.model
    print(f"The {model} model on {wording.extent(assessment)}{resumption(summary)}\n")
    rows = wording.headline(assessment)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("   ".join(map(str.ljust, row, widths)).rstrip())
    print("", textwrap.fill(wording.footnote(assessment), 96), sep="\n")
    if assessment.calibration is not None:
        print(wording.bounds(assessment.calibration.map))
        print(f"Calibration: {folder / CALIBRATION}")
    print(f"Report: {folder / PDF}")
    return 0
