// The comparison chart. A sheet fills a page on its side.

#import "parts.typ": *

#let frame-width = 125mm
#let green = rgb("#00753a")
#let orange = rgb("#c85a00")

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

#let omissions(it) = {
  if it.shown < it.count {
    let one = it.count - it.shown == 1
    [ #strong-text[The chart shows #if it.shown == 0 [none] else [#it.shown] of them: #if one [pair #it.left_out is] else [pairs #it.left_out are] left out.]]
  }
  let letters = it.discrepancies_left_out
  if letters.len() > 0 [
    #strong-text[#if letters.len() == 1 [Discrepancy #letters.first() is] else [Discrepancies #letters.join(", ", last: " and ") are] left out.]
  ]
}

// A page has room for only the start of a long text; a picture grows to hold all of it.
#let cut(value, limit, whole) = typed(if whole { value } else { shortened(value, limit) })

#let side-by-side(cells) = grid(columns: (frame-width, frame-width), align: top, ..cells)

#let names(it, whole: false) = block(below: 3pt, side-by-side(
  ("Mark:", "Print:").zip(it.sides).map(((role, side)) => pad(x: 7mm)[
    #strong-text(role) #cut(side.label, if side.label.len() > side.label.clusters().len() { 30 } else { 56 }, whole)
  ]),
))

#let legend(it, sheet, whole) = {
  let stroke-key(..style) = box(height: 0.7em, align(horizon, line(length: 4mm, ..style)))
  if it.sheet_count > 1 [#strong-text[Sheet #sheet.number of #it.sheet_count. Pairs numbered #sheet.pairs.] ]
  [Both at #it.scale times natural size when printed at 100%. ]
  if it.shown > 0 [#key(circle(radius: 0.8mm, stroke: 0.6pt + red)) paired, under the number of the mark’s minutia; ]
  [#key(square(size: 1.4mm, stroke: 0.6pt + blue)) unpaired. A tail shows the direction.]
  if it.traces [
    #stroke-key(stroke: 1.1pt + green) A ridge that the examiner traced#if it.reconstructed [, dashed if on a reconstruction].
  ]
  if sheet.counts > 0 [
    #stroke-key(stroke: (thickness: 0.5pt, dash: "dashed")) Ridges between neighbouring pairs, counted by the software where both images are clear; a count can be out by one.
  ]
  if it.discrepancies.len() > 0 {
    let room = calc.quo(120, it.discrepancies.len())
    let noted(letter, note) = if note == "" or (room < 15 and not whole) [#letter] else [#letter (#cut(note, room, whole))]
    [ #key(circle(radius: 1mm, stroke: 0.9pt + orange)) The examiner marked #if it.discrepancies.len() == 1 [a discrepancy] else [discrepancies]: #it.discrepancies.map(each => noted(..each)).join(", ").]
  }
}

// The two frames, and all that stands beneath them.
#let frames(it, sheet, whole: false, alone: false) = {
  let caption(side) = {
    let adjusted = if side.adjusted == "" { none }
      else if alone [image adjusted: #cut(side.adjusted, 200, whole)]
      else if side.adjusted.len() > 70 [image adjusted in the steps of Appendix G]
      else [image adjusted: #side.adjusted]
    small((if side.shown != "" { side.shown }, adjusted).filter(part => part != none).join("; "))
  }
  block(above: 0pt, below: 3pt, side-by-side(sheet.files.map(file => image("/" + file, width: frame-width))))
  block(above: 0pt, side-by-side(it.sides.map(side => pad(x: 7mm, caption(side)))))
  block(above: 7pt, pad(x: 7mm, small(legend(it, sheet, whole))))
}

// All that stands above the frames of a page.
#let head(it, level: 1, bookmarked: true) = {
  pad(x: 7mm, {
    show heading: set block(above: 0pt, below: 0.6em)
    heading(level: level, bookmarked: bookmarked, title(it))
    text(size: 8.5pt, lead(it) + omissions(it))
  })
  names(it)
}

#let chart-pages(it, level: 1, alone: false) = for each in it.sheets {
  page(flipped: true, margin: (x: 14mm, top: 19mm, bottom: 16mm), align(center, block(width: 2 * frame-width, breakable: false, {
    set align(left)
    head(it, level: level, bookmarked: each.number == 1)
    frames(it, each, alone: alone)
  })))
}

#let chart-picture(it, reference, date) = {
  pad(x: 7mm, {
    grid(
      columns: (auto, 1fr), column-gutter: 8mm, align: (left + bottom, right + bottom),
      heading(title(it)), small[#typed(shortened(reference, 60)) #h(1em) #date],
    )
    text(size: 8.5pt, lead(it) + omissions(it))
  })
  for each in it.sheets {
    if each.number > 1 { v(6mm) }
    names(it, whole: true)
    frames(it, each, whole: true, alone: true)
  }
}
