// The marks of a whole case: the summary, the subjects and lifts, and a section for each mark.

#import "parts.typ": *
#import "findings.typ": cautions
#import "comparison.typ": described, illustrated, original

// A place is named by the id of its mark, and that of its print if it has one.
#let place-of(ids) = label("at-" + ids.map(str).join("-"))
#let anchor(ids) = [#metadata(none)#place-of(ids)]
#let page-of(ids) = link(place-of(ids), context counter(page).at(place-of(ids)).first())

#let aside(value) = if value != "" { linebreak(); text(fill: muted, typed(value)) }

// A mark has a line for each outcome, so that a figure stands beside the person whose it is.
#let summary(marks) = {
  let weighed = marks.any(mark => mark.summary.lines.any(line => line.figure != ""))
  let rows(it, count) = it.lines.enumerate().map(((index, line)) => {
    let whole(body) = if index == 0 { (table.cell(rowspan: it.lines.len(), breakable: false, body),) } else { () }
    let own = (
      [#strong-text(line.outcome)#if line.whom != "" [: #typed(line.whom)]],
      line.verification,
      if line.figure != "" { line.figure + aside(line.print) }
      else if line.whom != "" or it.lines.len() == 1 { text(fill: muted)[not computed] } else [],
    )
    (
      ..whole(strong-text(typed(it.label)) + it.asides.map(aside).join()),
      ..own.map(table.cell.with(breakable: false, stroke: if index + 1 < it.lines.len() { (bottom: none) } else { (:) })),
      ..whole(if count > 0 { str(count) } else [–]),
      ..whole(page-of((it.id,))),
    )
  })
  show table: set text(size: 0.94em)
  table(
    columns: (1.4fr, 2.1fr, 1.2fr, if weighed { 1.6fr } else { auto }, auto, auto),
    inset: (x: 4pt, y: 0.5em),
    align: (x, y) => if x >= 4 { right } else { left },
    stroke: (x, y) => (bottom: if y == 0 { 0.8pt + black } else { rule }),
    table.header(..("Mark", "Examiner’s conclusion", "Verifier", "Likelihood ratio", "Cautions", "Page").map(strong-text)),
    ..marks.map(mark => rows(mark.summary, mark.caution_count)).flatten(),
  )
  text(size: 0.86em, fill: muted)[
    A conclusion is a person’s own opinion; the software neither produces nor uses it.
    #if marks.any(mark => mark.summary.excludes_person) [
      A person is excluded only as far as their prints were held: “Subjects and prints” lists what was not.
    ]
    #if weighed [
      A likelihood ratio says how many times more probable the findings are if the mark was left by the finger named than
      if it was left by an unrelated finger. One below 1, such as 1/50, favours an unrelated finger. Each line gives the highest of its own prints that were weighed.
    ]
    #if marks.any(mark => mark.summary.lines.any(line => line.unearned)) [
      That the software found no correspondence does not by itself exclude anyone.
    ]
  ]
}

#let subjects(rows, not-held) = if rows.len() > 0 {
  [= Subjects and prints]
  close-table(
    ("Subject", "Role", "Fingers", "Prints", "Prints with no minutiae marked"), rows.flatten().map(typed),
    columns: (1fr, auto, auto, auto, auto), align: (x, y) => if x < 2 { left } else { right },
  )
  if not-held.len() > 0 {
    block(sticky: true)[An exclusion says nothing of skin of which no print was held. Of the people excluded from any mark:]
    text(size: 8.5pt, described(not-held))
  }
}

#let lift(it) = illustrated([The marks on “#typed(shortened(it.label, 120))”], 1, it.file, {
  if it.whence != "" { par[From #typed(shortened(it.whence, 200)).] }
  if it.description != "" { par(typed(shortened(it.description, 400))) }
  grid(
    columns: (auto, 1fr), column-gutter: 3mm, row-gutter: 5pt,
    ..it.marks.map(((letter, name)) => (strong-text(letter), typed(shortened(name, 60)))).flatten(),
  )
  small[
    #magnified(it.scale)#if it.assumed [, if the image has 500 ppi].
    #if it.mirrored [Reversed left to right.]
    #if it.adjusted != "none" [Image adjusted: #typed(it.adjusted).]
  ]
})

#let by-subject(rows) = if rows.len() > 0 {
  close-table(
    ("Compared with", "Fingers tried", "Best print", "Likelihood ratio", "Examiner’s conclusion; verifier’s"),
    rows.map(it => (
      if it.subjects.len() > 1 [#it.subjects.len() others] else { typed(it.subjects.first()) },
      it.tried, typed(it.best), it.figure + aside(it.screened),
      it.conclusions.map(each => [
        #strong-text(each.verdict)#if each.about != "" [ (#typed(each.about))]#text(fill: muted)[; verifier: #typed(each.verifier)]
      ]).join(linebreak()),
      ..if it.subjects.len() > 1 { (table.cell(colspan: 5, text(fill: muted)[These are: #it.subjects.map(typed).join("; ").]),) },
    )).flatten(),
    columns: (1.3fr, auto, 1fr, auto, 1.7fr),
  )
}

#let mark(it) = {
  block(breakable: it.facts.map(row => row.last().len()).sum() > 1200, above: 2.6em, {
    [= Mark: #typed(it.label)]
    anchor((it.summary.id,))
    described(it.facts + if it.to_do != none { (("Not yet done", it.to_do),) })
    original(it.original, level: 2)
  })
  by-subject(it.subjects)
  if it.remarks.len() > 0 { text(size: 8.5pt, described(it.remarks)) }
  if it.comparisons.len() > 0 {
    par(text(size: 8.5pt)[
      Set out in full: #it.comparisons.map(((print, name)) => [#typed(name) (page #page-of((it.summary.id, print)))]).join("; ").
    ])
  }
  cautions(it.cautions.map(typed), title: [Cautions about this mark])
}
