// Why a person excludes: the two images with the discrepancies ringed, and the grounds.

#import "parts.typ": *
#import "comparison.typ": described

#let pictures(it) = {
  grid(
    columns: (1fr, 1fr), column-gutter: 4mm, row-gutter: 4pt,
    ..("Mark:", "Print:").zip(it.sides).map(((role, side)) => [#strong-text(role) #typed(shortened(side.label, 80))]),
    ..it.sides.map(side => image("/" + side.file)),
    ..it.sides.map(side => small(side.shown)),
  )
  block(above: 5pt, below: 1.4em, small[
    Both at #it.scale times natural size when printed at 100%. The two are not aligned with each other.
    #if it.discrepancies.len() > 0 [Each ring marks a discrepancy.]
    #if it.ringed [The rings lie at about the same place on a finger, as judged from the flow of the ridges.]
  ])
}

#let reasons(it, level) = {
  block(breakable: false, sticky: true, {
    heading(level: level, it.title)
    if it.sides.len() > 0 { pictures(it) }
  })
  described(it.rows)
  if it.discrepancies.len() > 0 {
    let close-up(file) = if file == none { text(fill: muted)[not placed] } else { image("/" + file) }
    set table.cell(breakable: false)
    data-table(
      ("", "Discrepancy", [Mark, enlarged #it.close_scale times], [Print, enlarged #it.close_scale times]),
      it.discrepancies.map(each => (strong-text(each.letter), typed(each.note), ..each.files.map(close-up))),
      columns: (auto, 1fr, 46.2mm, 46.2mm),
    )
  }
}

// Pictures begin a page, so that the words stand under them.
#let grounds(sections, level: 1) = for it in sections {
  if it.sides.len() > 0 { pagebreak(weak: true) }
  block(above: 1.9em, reasons(it, level))
}
