// Appendices E to I: what was done, to what, and how to repeat it.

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
    The count includes any print that was later removed or whose comparison was cancelled. A search made elsewhere,
    such as in a database, is not counted, and a likelihood ratio is not adjusted for the number.
    #for mark in it.marks {
      let tried = mark.tried
      about(mark.title)
      [ The software compared the mark with #counted(tried.prints, "print", "prints").]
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
  #if it.print_seen [#strong-text[after] a print had been loaded into the case.] else [before any print had been loaded into the case.]
  #if it.changes.len() == 0 [It has not been changed since.] else [
    These entries changed it afterwards:
    #text(size: 8pt, entries(it.changes))
    #if it.differences.len() == 0 [Its features now stand as they were locked.] else {
      close-table(("Net change", "As locked", "As compared"), it.differences.flatten().map(typed), columns: (auto, 1fr, 1fr))
    }
  ]
]

#let changes(it) = {
  [= Changes after the lock]
  for mark in it.marks {
    about(mark.title)
    if mark.lock != none { lock(mark.lock) } else [
      The analysis of the mark was not locked, so the record does not show that it was made without sight of the print.
    ]
  }
}

#let item(it) = block(breakable: it.notes.len() > 8, {
  about(it.title)
  set text(size: 8pt)
  grid(
    columns: (30mm, 1fr), column-gutter: 8pt, row-gutter: 5pt,
    ..(
      ..it.facts.map(((label, value)) => (label, typed(value))),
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
    weighed. The resolution and any mirroring enter the comparison.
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

    #mono(it.weighed.first().recomputing.command)
  ]

  #set text(size: 8pt)
  #for (index, setup) in it.setups.enumerate() {
    let runs = it.weighed.filter(each => each.setup == index)
    facts(
      label-width: 30mm,
      ..if it.whole {
        runs.map(each => ("Run", [#typed(each.title). #each.recomputing.run; seed #each.recomputing.seed; revision #each.recomputing.revision]))
      } else {
        let run = runs.first().recomputing
        (("Run", run.run), ("Seed", run.seed), ("Revision", [#run.revision of the computation]))
      },
      ("Versions", [#typed(setup.versions)#if setup.written_by != none [; this report by fpstation #setup.written_by]]),
      ..setup.parameters.map(((model, values)) => ([Parameters, #model], values)),
      ..if setup.calibration != none { (("Calibration SHA-256", mono(setup.calibration)),) },
    )
  }
]

#let trail(it, filed) = [
  = Audit trail

  #if filed [
    Each entry’s hash covers the entries before it, so a case file that holds the hash below at entry #it.entries has
    the history listed here. Times and logins are the computer’s own, and are not independently attested.

    #mono(it.head)
  ] else [These steps were not kept in a case file.]

  #set text(size: 7.5pt)
  #set par(leading: 0.45em)
  #let listed = for (sitting, lines) in it.sittings {
    block(sticky: true, below: 5pt, strong-text(typed(sitting)))
    entries(lines)
  }
  #if it.lines > 80 { columns(2, gutter: 6mm, listed) } else { listed }
]

#let record(it) = {
  tried(it)
  changes(it)
  items(it)
  recomputing(it)
  trail(it.trail, it.filed)
}
