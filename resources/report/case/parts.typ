// Small pieces that the parts of the case report share.

#import "../style.typ": *

#let lr = [log#sub[10] Λ]
#let calibrated-lr = [log#sub[10] LR]
#let counted(n, one, many) = [#n #if n == 1 { one } else { many }]
#let magnified(scale) = if str(scale) == "1" [Natural size] else [#scale times natural size]
#let strong-text(body) = text(weight: "semibold", body)

// A close-set table. `header` and `cells` are flat arrays.
#let close-table(header, cells, ..options) = {
  show table: set text(size: 8pt, number-width: "tabular")
  table(
    inset: (x: 4pt, y: 3pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.8pt + black } else { 0.4pt + luma(200) }),
    ..options,
    table.header(..header.map(strong-text)),
    ..cells,
  )
}

#let section(title) = block(above: 1.6em, below: 0.8em, sticky: true, text(size: 1.1em, strong-text(title)))

// Rows of (label, value), as on page one.
#let labelled(..rows) = grid(
  columns: (28mm, 1fr), column-gutter: 2mm, row-gutter: 0.7em,
  ..rows.pos().map(((label, value)) => (text(fill: muted, label), value)).flatten(),
)

// Where an appendix covers several marks or comparisons, this names the one that follows.
#let about(title) = if title != none { block(above: 1.3em, below: 0.7em, sticky: true, strong-text(typed(title))) }

#let red = rgb("#b4001e")
#let blue = rgb("#0a3c8c")
#let key(shape) = box(baseline: 0.5pt, shape)
