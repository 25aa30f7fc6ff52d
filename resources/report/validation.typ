#import "style.typ": *
#let data = json("/data.json")
#let calibration = data.calibration
#show: report.with(title: "Validation report", reference: data.label)

#let beside((value, span)) = if value == "" { small[–] } else if span == "" { value } else [#value #small[(#span)]]
#let stacked((value, span)) = if value == "" { small[–] } else if span == "" { value } else [#value \ #text(7pt, fill: muted, span)]

#let breakdown(first, groups) = for (kind, title) in data.kinds {
  let names = data.figures.keys().filter(name => name != "rare_miss_rate").slice(if kind == "raw" { 0 } else { 2 })
  let counts = if kind == "raw" { ("mates", "non_mates") } else { () }
  let short = (
    mates: "Mates", non_mates: "Non-mates", eer: "Equal error rate", miss_rate: "Missed at 0.1%",
    cllr: "Cllr", cllr_min: "Cllr-min", misleading_mates: [Mates \ below~1],
    misleading_non_mates: [#box[Non-mates] \ above~1],
  )
  block(breakable: false, above: 16pt, {
    heading(level: 2, title)
    data-table(
      (first, ..(counts + names).map(name => short.at(name))),
      groups.map(group => (
        typed(group.name),
        ..counts.map(name => group.at(name)),
        ..names.map(name => stacked(group.figures.at(kind).at(name))),
      )),
      columns: (if first == "List" { 28mm } else { 18mm }, ..(auto,) * counts.len(), ..(1fr,) * (names.len() - 1), if kind == "raw" { auto } else { 1fr }),
      align: (x, y) => (if x == 0 { left } else { right }) + (if y == 0 { bottom } else { top }),
    )
  })
}

#report-title[Validation of the #data.model model]

#facts(
  label-width: 22mm,
  ("Data", typed(data.label)),
  ("Pairs", data.extent),
  ("Lists", data.lists.map(typed).join(", ")),
  ("Date", data.date),
)

#if data.cautions.len() > 0 { warning(data.cautions.map(typed).join(parbreak())) }

= Results

#data-table(
  ("", ..data.kinds.values()),
  data.figures.pairs().map(((name, caption)) => (
    caption, ..data.kinds.keys().map(kind => beside(data.overall.figures.at(kind).at(name))),
  )),
  columns: (1fr, ..(auto,) * data.kinds.len()),
)
#small(data.footnote)

#if calibration != none {
  panel[
    *#calibration.bounds* The calibration reports nothing stronger: a figure at a bound reads “at
    least” or “at most”. It was tested on marks of #calibration.counts.dedup().map(str).join(" to ")
    minutiae.
  ]
}

= How to read the figures

#facts(
  ("Mates", [A mark and a print from the same finger. Non-mates come from different fingers.]),
  ("Equal error rate", [The share of errors at the threshold where misses and false matches are equally common.]),
  ("Mates missed", [The share of mates that score no higher than the 99.9th (or 99.99th) percentile of the non-mates.]),
  ("Cllr", [The cost of the likelihood ratios, taken at their word. 0 is perfect; always answering 1 costs 1. Strong evidence that points the wrong way costs most.]),
  ("Cllr-min", [Cllr after the best order-keeping recalibration of these very scores. The gap to Cllr is what imperfect calibration loses.]),
  ("Misleading", [The share of pairs whose likelihood ratio favours the false proposition, however weakly.]),
)

#v(4pt)
These figures describe this data. They hold for casework only as far as its marks, prints and mark-up
are like those tested. Non-mates chosen at random say little about close non-matches found by
searching a database.

#pagebreak()
= Plots

#let pictures = (
  ("tippett-raw.svg", [*Tippett plot, raw.* The wider apart the curves, the better. Each should lie on its own side of 0.]),
  ("tippett.svg", [*Tippett plot, calibrated* and cross-validated. The curves drop at the bounds.]),
  ("pav-raw.svg", [*PAV plot, raw.* What each figure turned out to be worth. It is infinite where only one kind of pair occurred.]),
  ("pav.svg", [*PAV plot, calibrated* and cross-validated. The steps should follow the diagonal.]),
  ("det.svg", [*DET plot* of the raw figure: the two errors at every threshold. Lower left is better.]),
  ("ece.svg", [*ECE plot.* The cost at each prior; at 0 it is Cllr. Above the curve for LR = 1, the system is worse than none.]),
)
#grid(
  columns: (1fr, 1fr), column-gutter: 5mm, row-gutter: 4mm,
  ..pictures
    .filter(((name, _)) => calibration != none or name not in ("tippett.svg", "pav.svg"))
    .map(((name, caption)) => plot(name, caption, width: if frame.paper == "a4" { 100% } else { 77mm })),
)

#pagebreak()
= By the number of minutiae in the mark

#small[
  Under each figure is its 95% interval. There is none where the mates come from fewer than
  #data.fewest_people people, or where every resample gave the same figure: no error seen does not mean
  that none can occur. With under 1,000 non-mates, “missed at 0.1%” is in effect the share at or below
  the highest non-mate.
]
#breakdown("Minutiae", data.by_count)

#if data.by_list.len() > 0 [
  = By list
  #breakdown("List", data.by_list)
]

#if calibration != none [
  = The calibration

  #grid(
    columns: (78mm, 1fr), column-gutter: 6mm,
    plot("map.svg", [The map from the raw figure to the reported one, between its bounds.]),
    [
      The map rises with the raw figure, and depends on the number of minutiae in the mark. It is a
      smooth logistic regression, fitted with even prior odds at every number of minutiae.

      The bounds are empirical (ELUB): they lie where the system would stop deciding better than
      LR = 1, once one misleading result is added to each kind of pair. As pairs share fingers, that
      result weighs as much as one finger among the mates, and as one combination of two fingers among
      the non-mates.

      The map never adds support for the same finger to the raw figure. For a mark with more or fewer
      minutiae than were tested it adds none either way, and the result carries a warning.
    ],
  )

  #grid(
    columns: (78mm, 1fr), column-gutter: 6mm,
    plot("tail.svg", [The non-mates that reach a figure t, out to the upper bound.]),
    [
      A true likelihood ratio reaches t for at most one non-mate in t, so the calibrated curve should
      stay under the line 1/t. It is cross-validated. Each curve ends at its highest non-mate.
    ],
  )

  #block(breakable: false, above: 16pt)[
    == Verbal scale
    #typed(calibration.scale_name)
    #verbal-scale(calibration.scale)
  ]
]

= Method and record

#facts(
  ("Intervals", [
    People were drawn with replacement #data.resamples times; a finger of no known person counts as a
    person. A pair counts as often as its person was drawn, or as the product for its two people. The calibration is not refitted in each
    resample.
  ]),
  ..if calibration != none {(
    ("Cross-validation", [The people were dealt into #data.folds folds. Each pair was calibrated and bounded with the folds of both its people held out.]),
  )},
  ("Equal error rate", [Taken on the convex hull of the ROC curve.]),
  ("Scoring", [#data.model model, #data.settings]),
  ("Parameters", data.parameters.map(box).join(", ")),
  ("Parameters’ hash", mono(data.parameter_digest)),
  ("Data’s hash", mono(data.sha256)),
  ..if calibration != none { (("Calibration’s hash", mono(calibration.digest)),) },
)

#if data.remarks.len() > 0 [
  == Remarks on the run
  #set text(8.5pt)
  #list(..data.remarks.map(typed))
]
