// Appendices A to D: where a figure comes from.

#import "parts.typ": *

#let figures(it) = [
  = Raw figures

  #block(sticky: true)[
    Λ is a model’s ratio of the probability of the findings if both come from the same finger to that if they come
    from different fingers, summed over the ways of pairing the minutiae. A #lr of 3 stands for 1,000, and one of −3
    for 1/1,000. #it.models.map(((name, summary)) => [The #emph(typed(name)) model #summary.]).join(" ")
    #strong-text[A raw figure is not the weight of the evidence;] only the calibrated figure of the model marked
    “reported” is. The ± is the standard error of the computation alone, and does not cover any error of the model.
  ]

  #for each in it.weighed {
    about(each.title)
    block(breakable: false, close-table(
      ("Model", [Raw #lr], "Tolerance", "Work", [Calibrated #calibrated-lr]),
      each.figures.flatten(),
      columns: (1.4fr, 1fr, 0.9fr, 1.1fr, 1.1fr),
    ))
    if each.notices.len() > 0 {
      text(size: 8pt, list(..each.notices.map(((model, message)) => [#strong-text[#model:] #typed(message)])))
    }
  }
]

#let chains(it) = [
  = Traces and diagnostics

  #block(sticky: it.weighed.any(each => each.chains.len() > 0), if it.weighed.all(each => each.chains.len() == 0) [No Markov chains were run.] else [
    Independent Markov chains explore the possible pairings, as a check#if it.images_weighed [ that weighs the minutiae alone]. They agree if R-hat is below 1.1,
    and have run long enough if the effective sample size is above 100.
    #if it.whole [The report of a single comparison also draws the traces.] else [The shaded first sweeps are discarded.]
  ])
  #for each in it.weighed.filter(each => each.chains.len() > 0) {
    about(each.title)
    for model in each.chains {
      block(breakable: false, {
        let caption = [The #model.title model: #counted(model.count, "chain", "chains") of #model.sweeps sweeps]
        block(below: 3pt, if it.whole { small(caption) } else { strong-text(caption) })
        if model.file != none { block(below: 2pt, image("/" + model.file, width: 100%)) }
        close-table(
          ("", ..model.diagnostics.map(row => row.at(0))),
          ("Split R-hat", ..model.diagnostics.map(row => row.at(1)), "Effective sample size", ..model.diagnostics.map(row => row.at(2))),
          columns: (auto, ..(1fr,) * model.diagnostics.len()),
          align: (x, y) => if x == 0 { left } else { right },
        )
      })
    }
  }
]

#let sensitivity(it) = block(breakable: false, {
  let single = it.single
  let words = [
    #if single != none [
      With all the mark’s minutiae, the raw #lr is #single.all. With any one of them left out, it is at least
      #single.low (without minutia #single.lowest) and at most #single.high (without minutia #single.highest).
    ]
    #if it.brief [
      Only the figure of this run was kept, so its sensitivity was not tested.
    ] else if it.stored [
      The table, stored with the run, gives the raw figure with one parameter lowered or raised.
      #if it.estimated [With so many minutiae, all these are estimates from the run’s matchings, not fresh computations.]
    ] else if it.failure == none [
      The table gives the raw figure with one parameter lowered or raised. The run stored no such table, so it was
      computed when this report was written, under the run’s own revision of the computation (revision #it.revision).
    ] else [
      The run stored no table of its sensitivity to the parameters, and one could not be computed now under the
      run’s own revision (revision #it.revision): #typed(it.failure). The stored result is not affected.
    ]
    #if it.calibrated != none [
      Over all these changes the calibrated #calibrated-lr
      #if it.calibrated.len() == 1 [stays at #it.calibrated.first().] else [runs from #it.calibrated.join(" to ").]
    ]
  ]
  let varied = if it.rows.len() > 0 {
    close-table(
      ("Parameter", "Lower", lr, "Higher", lr), it.rows.flatten(),
      columns: (1fr, auto, auto, auto, auto), align: (x, y) => if x == 0 { left } else { right },
    )
  }
  let plotted = single != none and single.file != none
  if plotted { words }
  grid(columns: (1fr, 1fr), column-gutter: 4mm, if plotted { image("/" + single.file, width: 100%) } else { words }, varied)
})

#let roughly(count) = if count == "none" { count } else [about #count]

#let calibration(it) = [
  Calibration corrects a raw figure by how the #it.model model performed on pairs whose source is known:
  #typed(it.source).
  #if it.figure != none [It turns this case’s raw #it.raw into a #calibrated-lr of #strong-text(it.figure).]
  #if it.weighed == none [Every pair was weighed in full.] else [
    Only #it.weighed of the pairs were weighed in full. They include a sample of the different-finger pairs that
    stands for the rest, so all counts of such pairs are estimates.
  ]

  The calibration’s cost, C#sub[llr], is #it.cllr, where 0 is perfect and 1 is no better than knowing nothing. For this
  test each pair was calibrated without its own fingers.
  #if it.fitted_on == "same" [
    But the model’s parameters were fitted on these same fingers, so it may do worse on others.
  ] else if it.fitted_on == none [
    The calibration does not record whether the model’s parameters were fitted on these same fingers. If they were,
    it may do worse on others.
  ]
  #if it.with_floor [
    A figure stays at 1/10 or above unless the print clearly shows the place where the mark must lie#if it.floored [, in the test
    too.] else [. This calibration was tested without that rule, so its cost and curves describe the figures before it.]
    #if it.without_floor [The rule does not hold for the runs of revision 1 or 2 (Appendix H).]
  ]

  That data supports no likelihood ratio (#calibrated-lr) below #it.lower or above #it.upper. Each bound is only an
  order of magnitude, because the pairs share fingers and people.
  #if it.by_people != none and it.people != none [
    Counted by pairs of people instead of pairs of fingers, the upper bound would be about #it.by_people at most
    (#it.people people, where a finger of no known person counts as one).
  ] else if it.by_people != none [
    The calibration does not record how many people gave the fingers. If each gave ten, the upper bound by pairs of
    people would be about #it.by_people.
  ]

  #if it.near != none [
    Of the different-finger pairs, #roughly(it.near.non_mates) came within a factor of three of this case’s figure, and
    #roughly(it.near.higher) came higher still. Of the same-finger pairs, #roughly(it.near.mates) came that near.
  ]
  #if it.sparse != none [
    Fewer than ten different-finger pairs reached a likelihood ratio of #it.sparse.from, so above that the calibration
    is extrapolated rather than measured.
    #if it.sparse.here { strong-text[This case’s figure lies in that range.] }
  ]

  #block(breakable: false, grid(
    columns: (1fr, 1fr), column-gutter: 4mm,
    plot(it.file)[Tippett plot: the share of the known pairs that reached each figure#if it.figure != none [, and where this case falls].],
    {
      close-table(("LR, or its inverse", "Words"), it.scale.flatten().map(typed), columns: (auto, 1fr))
      small[#typed(it.scale_name).]
    },
  ))
]

#let statistics(it) = {
  figures(it)
  chains(it)
  [= Sensitivity]
  for each in it.weighed { about(each.title); sensitivity(each.sensitivity) }
  [= Calibration and verbal scale]
  if it.calibrations.len() == 0 [
    No calibration applies to this model, method and set of parameters. A laboratory can fit one on its own
    known-source data with `fpstation validate`.
  ]
  if it.by_old_rule {
    par[
      Release 1.1.0 reported the larger of two calibrated figures: the ridges model’s, and that of the minutiae, less
      anything that the ridges took away, under the elastic model’s calibration. A figure here is the second. No
      validation describes that choice, and it errs towards the same finger. Comparing again gives a validated figure.
    ]
  }
  for each in it.calibrations { calibration(each) }
}
