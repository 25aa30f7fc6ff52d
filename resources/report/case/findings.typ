// What was found on comparing one mark with one print: the middle of page one.

#import "parts.typ": *

#let item(it) = {
  strong-text(typed(it.label))
  text(fill: muted)[ (#typed(it.facts))]
  if it.description != "" { linebreak(); typed(it.description) }
}

#let items(it) = (("Mark", item(it.mark)), ("Print", item(it.print)), ..it.lead.map(words => ("Lead", typed(words))))

#let opinion(person, it) = {
  text(fill: muted, person)
  if it.name != "" { text(fill: muted)[: #typed(it.name)] }
  linebreak()
  if it.verdict != "" { strong-text(it.verdict) } else [No conclusion is recorded.]
  if it.further != "" { linebreak(); typed(it.further) }
  if it.remarks != "" { linebreak(); typed(it.remarks) }
  if it.recorded != "" { linebreak(); text(size: 0.82em, fill: muted, it.recorded) }
}

#let question(propositions) = {
  section[The question]
  [The mark is the impression of unknown origin, and the print is from a known finger. The propositions are:]
  labelled(..("Same finger", "Different fingers").zip(propositions.map(typed)))
}

#let weight(it) = {
  section[The weight of the findings, as computed]
  panel({
    block(below: 1em, text(size: 1.15em, strong-text(it.sentence)))
    if it.phrase != "" { block(below: 0.9em, typed(it.phrase)) }
    if it.basis != "" { text(size: 0.86em, fill: muted, it.basis) }
  })
}

#let cautions(lines, title: [Cautions in this case]) = if lines.len() > 0 {
  block(above: 0.6em, warning({
    block(below: 0.7em, sticky: true, strong-text(title))
    text(size: 0.93em, list(..lines))
  }))
}

#let conclusions(it) = {
  section[The examiner’s own conclusion]
  panel(fill: none, stroke: 0.6pt, breakable: false, {
    grid(
      columns: (1fr, 1fr), column-gutter: 8mm,
      opinion("Examiner", it.conclusion), it.verifications.map(each => block(opinion("Verifier", each))).join(),
    )
    if (it.conclusion, ..it.verifications).any(each => each.verdict != "") {
      text(size: 0.86em, fill: muted)[A conclusion is a person’s own opinion. The software neither produces nor uses it.]
    }
  })
}

#let findings(it, ..options) = {
  weight(it.weight)
  cautions(it.cautions.map(typed), ..options)
  conclusions(it)
}
