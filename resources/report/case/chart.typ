// The comparison chart. A sheet fills a page on its side.

#import "parts.typ": *

#let frame-width = 125mm

#let title(it) = (
  examiner: [Comparison chart: the examiner’s pairs],
  model: [Comparison chart: the model’s pairs],
  both: [Comparison chart: the examiner’s and the model’s pairs],
  nobody: [Comparison chart],
).at(it.by)

#let lead(it) = {
  let pairs = counted(it.count, "pair", "pairs")
  if it.by == "nobody" [No pairs are recorded.]
  else if it.by == "examiner" [The examiner recorded #pairs by hand.]
  else if it.count == 0 [The model found no minutia of the mark that more probably than not corresponds to one of the print.]
  else if not it.supported [
    Made to assume the same finger, the model finds #pairs. Such pairs also arise by chance between different
    fingers, and the result already counts them.
  ]
  else if it.by == "both" [The examiner recorded #pairs, and the model, assuming the same finger, chose the same.]
  else [The model chose #pairs, on the assumption that both come from the same finger.]
}

// A page has room for only the start of a long text; a picture grows to hold all of it.
#let sheet(it, sheet, whole: false, alone: false) = block(breakable: false, {
  let cut(value, limit) = typed(if whole { value } else { shortened(value, limit) })
  let caption(side) = {
    let adjusted = if side.adjusted == "" { none }
      else if alone [image adjusted: #cut(side.adjusted, 200)]
      else if side.adjusted.len() > 70 [image adjusted in the steps of Appendix G]
      else [image adjusted: #side.adjusted]
    small((if side.shown != "" { side.shown }, adjusted).filter(part => part != none).join("; "))
  }
  grid(
    columns: (frame-width, frame-width), row-gutter: 3pt,
    ..("Mark:", "Print:").zip(it.sides).map(((role, side)) => pad(x: 7mm)[#strong-text(role) #cut(side.label, if side.label.len() > side.label.clusters().len() { 30 } else { 56 })]),
    ..sheet.files.map(file => image("/" + file, width: frame-width)),
    ..it.sides.map(side => pad(x: 7mm, caption(side))),
  )
  block(above: 7pt, pad(x: 7mm, small[
    #if it.sheets.len() > 1 [#strong-text[Pairs numbered #sheet.pairs.first() to #sheet.pairs.last().]]
    Both at #it.scale times natural size when printed at 100%.
    #if it.count > 0 [#key(circle(radius: 0.8mm, stroke: 0.6pt + red)) paired, under the number of the mark’s minutia;]
    #key(square(size: 1.4mm, stroke: 0.6pt + blue)) unpaired. A tail shows the direction.
  ]))
})

#let chart-pages(it, level: 1, alone: false) = for (index, each) in it.sheets.enumerate() {
  page(flipped: true, margin: (x: 14mm, top: 19mm, bottom: 16mm), align(center, block(width: 2 * frame-width, breakable: false, {
    set align(left)
    pad(x: 7mm, {
      show heading: set block(above: 0pt, below: 0.6em)
      heading(level: level, bookmarked: index == 0, title(it))
      text(size: 8.5pt, lead(it))
    })
    sheet(it, each, alone: alone)
  })))
}

#let chart-picture(it, reference, date) = {
  pad(x: 7mm, {
    grid(
      columns: (auto, 1fr), column-gutter: 8mm, align: (left + bottom, right + bottom),
      heading(title(it)), small[#typed(shortened(reference, 60)) #h(1em) #date],
    )
    text(size: 8.5pt, lead(it))
  })
  for each in it.sheets { sheet(it, each, whole: true, alone: true) }
}
