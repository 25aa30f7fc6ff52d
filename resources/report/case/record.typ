// Appendices E to K: what was done, to what, and how to repeat it.

#import "parts.typ": *

#let entries(rows) = grid(
  columns: (auto, auto, 1fr), column-gutter: 5pt, row-gutter: 4.5pt, align: (right, left, left),
  ..rows.map(((number, time, what)) => (number, text(fill: muted, time), typed(what))).flatten(),
)

#let tried(it) = [
  = Prints tried

  #if not it.filed [
    One print was tried here. No case file was kept, so there is no record of other comparisons of this mark.
  ] else [
    The counts include any print that was later removed, whose comparison was cancelled, or that was screened or searched in this
    case. Several impressions of one finger count as one finger, and their figures are never multiplied. A search made
    elsewhere is not counted, and a likelihood ratio is not adjusted for the number tried.

    #for mark in it.marks {
      let tried = mark.tried
      about(mark.title)
      par(if tried.prints == "0 prints" [The software compared the mark with no print.] else [
        The software compared the mark with #tried.prints, counted as #tried.fingers.
      ])
      for search in tried.searches {
        let covered = [#search.searched of #if search.collection == "" [the case] else { typed(search.collection) }]
        par(if search.leads != none [
          A search by the unmarked photograph covered #covered.
          #if search.leads == () [It gave no lead.] else [Its leads, which are not evidence: #search.leads.map(typed).join("; ").]
        ] else if search.collection == "" [
          A quick screen covered #covered, and only the likeliest were weighed. The others have no figure, and the screen
          excludes none of them.
        ] else [
          A search covered #covered.
          #if search.hits.len() > 0 [The highest raw #lr: #search.hits.map(((name, figure)) => [#typed(name) (#figure)]).join(", ").]
        ])
      }
      if tried.runs.any(run => not run.reported) {
        close-table(
          ("Run", "Print", "Model", [Raw #lr], [Calibrated #calibrated-lr], ""),
          tried.runs.map(run => run.cells.map(cell => if run.reported { strong-text(typed(cell)) } else { typed(cell) })).flatten(),
          columns: (auto, 1fr, auto, auto, auto, auto),
          align: (x, y) => if x in (0, 3, 4) { right } else { left },
        )
      }
      if tried.unlisted > 0 {
        small[Not listed: #counted(tried.unlisted, "lower run", "lower runs"), with a raw #lr of at most #tried.highest_unlisted.]
      }
    }
  ]
]

#let lock(it) = [
  The analysis of the mark, with #counted(it.count, "minutia", "minutiae"), was locked on #it.time (entry #it.entry),
  #if it.print_seen [#strong-text[after] a print had been loaded into the case#if it.view != none [; #it.view].] else [before any print had been loaded into the case.]
  #if it.changes.len() == 0 [It has not been changed since.] else [
    These entries changed it afterwards:
    #text(size: 8pt, entries(it.changes))
    #if it.differences.len() == 0 [Its features now stand as they were locked.] else {
      close-table(("Net change", "As locked", "As compared"), it.differences.flatten().map(typed), columns: (auto, 1fr, 1fr))
    }
  ]
]

#let changes(it) = {
  [= Changes after the lock, a print or a result]
  let untouched = it.marks.filter(mark => it.whole and mark.lock == none and mark.after_result + mark.with_print == ())
  for mark in it.marks.filter(mark => mark not in untouched) {
    about(mark.title)
    if mark.lock != none { lock(mark.lock) } else [
      The analysis of the mark was not locked, so the record does not fix what it was before the comparison.
    ]
    if mark.with_print.len() > 0 {
      block(sticky: true)[These entries changed its minutiae with a print in view, or after one had been shown beside it:]
      text(size: 8pt, entries(mark.with_print))
    }
    if mark.after_result.len() > 0 {
      block(sticky: true)[These entries changed the mark or the print after a result had been seen:]
      text(size: 8pt, entries(mark.after_result))
    }
  }
  if untouched.len() > 0 {
    par[The analysis of these marks was not locked: #untouched.map(mark => typed(mark.title)).join(", ").]
  }
}

#let item(it) = block(breakable: it.notes.len() + it.steps.len() > 8, {
  about(it.title)
  set text(size: 8pt)
  grid(
    columns: (30mm, 1fr), column-gutter: 8pt, row-gutter: 5pt,
    ..(
      ..it.facts.map(((label, value)) => (label, typed(value))),
      ..if it.steps.len() > 0 { (("Steps on the image", entries(it.steps)),) },
      ..it.notes.map(note => ("Noted on import", typed(note))),
      ..it.files.map(file => ("File, and its SHA-256", [
        #typed(file.name) #text(fill: muted)[(#file.size#if file.read != "" [; #typed(file.read)])] \ #mono(file.sha256)
      ])),
      ..if it.files.len() == 0 { (("File", "not imported from a file"),) },
    ).map(((label, value)) => (text(fill: muted, label), value)).flatten(),
  )
})

#let items(it) = [
  = Items, adjustments and files

  #block(sticky: true)[
    An adjustment leaves the original image as it is, and does not itself enter a figure. But minutiae are marked on
    the adjusted image, and the software proposes them from it, so an adjustment can affect which minutiae were
    weighed. The resolution, and any mirroring or correction of perspective, enter the comparison.
    #if it.images_weighed [The ridges model weighs the images with no adjustment or reconstruction.]
    #if it.items.any(item => item.reconstructed) [
      A _reconstruction_ is an enhanced view drawn by neural networks, which can draw ridges where there are none.
      No picture in this report shows one.
    ]
    #if it.whole [The prints below are those of the comparisons that are set out; the case file holds the others.]
  ]

  #for each in it.items { item(each) }
]

#let recomputing(it) = [
  = How to #if it.weighed.len() == 0 [check the record] else [recompute the result]

  #if it.filed [
    With the case file, `fpstation verify CASE.fpcase` checks every hash and the audit trail#if it.weighed.len() > 0 [,
    and computes each result again from its recorded inputs and seed, under its own revision of the computation].
  ] else [
    Give the files of Appendix G, read in the same way and with any parameter or calibration file that was used, to:

    #it.command.split(" ").map(word => box(mono(word))).join(mono(" "))
  ]

  #set text(size: 8pt)
  #facts(
    label-width: 30mm,
    ..it.recomputing.map(((label, value)) => (label, if "SHA-256" in label { mono(value) } else { typed(value) })),
  )
]

#let listing(it) = {
  set text(size: 7.5pt)
  set par(leading: 0.45em)
  let listed = for (sitting, lines) in it.sittings {
    block(sticky: true, below: 5pt, strong-text(typed(sitting)))
    entries(lines)
  }
  if it.lines > 80 { columns(2, gutter: 6mm, listed) } else { listed }
}

#let trail(it, filed) = [
  = Audit trail

  #if filed [
    Each entry’s hash covers the entries before it, so a case file that holds the hash below at entry #it.entries has
    the history listed here. `fpstation verify CASE --report THIS.pdf` checks that, and the signature if this file has
    one; a paper copy has none. Times and logins are the computer’s own, and are not independently attested.
    #if it.renumbered_until > 0 [Entries up to #it.renumbered_until number the minutiae as they stood at the time, since a deletion then renumbered the rest.]

    #mono(it.head)
  ] else [These steps were not kept in a case file.]

  #listing(it)
]

#let blind(it) = [
  #if it.name == "" [A verifier] else [The verifier, #typed(it.name),] was given the images alone. The work came back
  as #typed(it.file) on #it.received.
  #if not it.blind { strong-text[This copy had come back before, so what is new in it is not blind.] }
  #if it.agreed > 0 [The two agree on #counted(it.agreed, "conclusion", "conclusions").]
  #if it.differing.len() > 0 [They differ on those below.]
  #if it.unverified > 0 [The verifier recorded nothing on #it.unverified of the examiner’s conclusions.]

  #if it.differing.len() > 0 {
    close-table(("Mark", "Against", "Examiner", "Verifier"), it.differing.flatten().map(typed), columns: (1fr,) * 4)
  }
  #if it.minutiae.len() > 0 {
    close-table(
      ("Mark", "Minutiae that both marked", "Only the examiner (numbers)", "Only the verifier (count)"),
      it.minutiae.flatten().map(typed), columns: (1fr,) * 4,
    )
  }
  #par[The copy has labels of its own: #it.labels.map(((theirs, ours)) => [its “#typed(theirs)” is our “#typed(ours)”]).join("; ").]
  #block(sticky: true)[The verifier’s own audit trail ends in this hash: \ #mono(it.trail.head)]
  #listing(it.trail)
]

#let record(it) = {
  tried(it)
  changes(it)
  items(it)
  recomputing(it)
  trail(it.trail, it.filed)
  [= Blind verification]
  if it.blind.len() == 0 [No blind verification has come back to this case.]
  for each in it.blind { block(above: 2.4em, blind(each)) }
  if it.notes.len() > 0 [
    = Plain notes
    #block(sticky: true)[These complete the record. What could change a reader’s decision is a caution, on page one.]
    #for (title, lines) in it.notes { about(title); text(size: 8pt, list(..lines.map(typed))) }
  ]
}
