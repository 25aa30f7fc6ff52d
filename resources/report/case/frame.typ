// What the report of a pair and that of a whole case share: the frame, and the furniture of page one.

#import "parts.typ": *

#let case-report(title, front, body) = {
  set text(cjk-latin-spacing: none)
  show: report.with(
    title: title,
    reference: if front.reference == "" { "No case reference" } else { front.reference },
    laboratory: front.laboratory,
  )
  show regex("Appendix [A-J]"): box
  body
}

#let stated(value) = if value == "" { text(fill: muted)[not stated] } else { typed(value) }

#let signature(person) = grid(
  columns: (1fr, 24mm), column-gutter: 3mm, inset: (top: 3pt), stroke: (top: 0.6pt),
  small[#person’s signature], small[Date],
)

#let sheet(title, front, rows, body) = {
  set list(spacing: 0.75em)
  grid(
    columns: (1fr, auto), column-gutter: 8mm, align: (left + bottom, right + bottom),
    {
      if front.laboratory != "" { block(below: 1.2em, text(size: 1.15em, typed(front.laboratory))) }
      show heading: set text(size: 18pt)
      show heading: set block(above: 0pt)
      heading(title)
    },
    if front.logo != none { image("/" + front.logo) },
  )
  v(0.7em)
  labelled(
    ("Case reference", strong-text(stated(front.reference))),
    ("Examiner", stated(front.examiner)),
    ("Date of report", front.date),
    ..rows,
  )
  body
  section[Main limits]
  text(size: 0.93em, list(..front.limits.map(typed)))
}

// The type shrinks, if it must, so that everything stands on page one.
#let page-one(title, front, rows, body) = {
  block(width: 100%, height: 100%, layout(room => {
    let signing = 15mm
    let at(size) = { set text(size: size); block(width: room.width, sheet(title, front, rows, body)) }
    let fits(size) = measure(at(size)).height <= room.height - signing
    let size = range(11).map(step => 9.5pt - step * 0.25pt).find(fits)
    if size != none { at(size) } else {
      scale(y: room.height - signing, x: auto, reflow: true, origin: top + left, at(7pt))
    }
  }) + place(bottom, grid(columns: (1fr, 1fr), column-gutter: 8mm, signature("Examiner"), signature("Verifier"))))
  pagebreak(weak: true)
}
