// The report of a whole case. Every string of `data` is text, never markup.

#import "case/parts.typ": *
#import "case/frame.typ": case-report, page-one
#import "case/findings.typ": cautions, findings, items, question
#import "case/comparison.typ": notes, overlay, pairs, ridge-map
#import "case/chart.typ": chart-pages
#import "case/grounds.typ": grounds
#import "case/marks.typ": anchor, lift, mark, subjects, summary
#import "case/appendices.typ": appendices

#let data = json("/data.json")
#let title = "Fingerprint case report"
#show: case-report.with(title, data.front)

// With more marks than this, page one counts the outcomes, and the table follows it.
#let few = data.marks.len() <= 6

#let extent = (("Marks", data.extent.marks), ("Prints", data.extent.prints), ..data.leads.map(words => ("Leads", typed(words))))

#page-one(title, data.front, extent, {
  section[The outcome]
  if few { summary(data.marks) } else {
    panel(grid(
      columns: (auto, 1fr), column-gutter: 6mm, row-gutter: 0.8em,
      ..data.tally.map(((outcome, marks)) => (strong-text(outcome), typed(marks))).flatten(),
    ))
    text(size: 0.86em, fill: muted)[
      These are the examiner’s own conclusions, with each mark counted once. The next page begins the table of every
      mark, with its verification and its computed figure.
    ]
  }
  cautions(
    data.cautions.map(((whom, what)) => [#strong-text[#typed(whom):] #typed(what)]),
    title: [Cautions #text(size: 0.86em, weight: "regular", fill: muted)[(each stands in full with its mark or its comparison)]],
  )
})

#if not few [
  = Summary of the marks
  #summary(data.marks)
]
#subjects(data.subjects, data.not_held)
#for each in data.lifts { lift(each) }

#for (index, each) in data.marks.enumerate() {
  if (index > 0 or data.lifts.len() > 0) and each.original != none { pagebreak(weak: true) }
  mark(each)
}

#for (index, each) in data.comparisons.enumerate() {
  let shown = each.illustrations
  if index == 0 or shown != none { pagebreak(weak: true) }
  block(breakable: each.cautions.len() > 8, above: 3em, {
    [= Comparison: #typed(each.title)]
    anchor(each.ids)
    labelled(..items(each))
    if index == 0 or shown != none { question(data.front.propositions) }
    findings(each, title: [Cautions in this comparison])
  })
  if shown != none {
    grounds(shown.grounds, level: 2)
    for chart in shown.charts { chart-pages(chart, level: 2) }
    overlay(shown.overlay, level: 2)
    ridge-map(shown.ridges, level: 2)
    pairs(shown.pairs, level: 2)
  }
}

#notes(data.notes)
#pagebreak(weak: true)
#appendices(data.appendices)
