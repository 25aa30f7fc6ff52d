// The page frame and the building blocks of every report. Only black and greys are used.

#let frame = json("/frame.json")
#let muted = luma(85)
#let rule = 0.5pt + luma(170)
#let shade = luma(243)

#let right-to-left = "[\\p{Arabic}\\p{Hebrew}]"

// Keeps right-to-left writing from disturbing what stands around it. A line that is mostly such
// writing runs from the right as a whole; in any other, only those words do.
#let isolated(line) = {
  if not line.contains(regex(right-to-left)) { return line }
  let count(pattern) = line.matches(regex(pattern)).len()
  if "\u{2068}" in line { return "\u{2066}" + line + "\u{2069}" }
  if count(right-to-left) >= count("\\p{Latin}") { return "\u{2068}" + line + "\u{2069}" }
  let words = regex(right-to-left + "(?:[\\p{M} ]*" + right-to-left + ")*\\p{M}*")
  line.replace(words, found => "\u{2068}" + found.text + "\u{2069}")
}

// A user's text: runs of spaces and tabs are kept, and a long word may break.
#let typed(value) = {
  show regex("[^\\s]{32,}"): word => word.text.clusters().chunks(4).map(c => c.join()).join(box())
  str(value).replace("\t", "    ").split("\n").map(isolated).join(linebreak())
}

#let small(body) = text(size: 8pt, fill: muted, body)

// A hash or a command. It breaks anywhere, and gains no hyphen or space.
#let mono(value) = text(
  font: ("DejaVu Sans Mono", ..frame.fonts), size: 0.85em, typed(value),
)

#let panel(body, fill: shade, stroke: none, breakable: true) = block(
  width: 100%, inset: 9pt, radius: 2pt, fill: fill, stroke: stroke, breakable: breakable, body,
)

#let warning(body) = panel(body, fill: none, stroke: (left: 3pt + black, rest: rule))

// Rows of (label, value).
#let facts(..rows, label-width: 34mm) = grid(
  columns: (label-width, 1fr), column-gutter: 8pt, row-gutter: 7pt,
  ..rows.pos().map(((label, value)) => (text(fill: muted, label), value)).flatten(),
)

// A table whose header repeats on each page. `rows` is an array of arrays.
#let data-table(header, rows, columns: auto, align: left) = table(
  columns: if columns == auto { (1fr,) * header.len() } else { columns },
  align: align,
  inset: (x: 5pt, y: 4pt),
  stroke: (x, y) => (bottom: if y == 0 { 0.8pt + black } else { rule }),
  table.header(..header.map(cell => text(weight: "semibold", cell))),
  ..rows.flatten(),
)

// A plot from the assets, with its caption.
#let plot(name, caption, width: 100%) = block(breakable: false, {
  image("/" + name, width: width)
  v(-4pt)
  small(caption)
})

// The printed verbal scale, from `VerbalScale.rows()`.
#let verbal-scale(rows) = data-table(
  ("Likelihood ratio, or its inverse", "Words"), rows.map(row => row.map(typed)), columns: (auto, 1fr),
)

#let shortened(value, limit) = {
  let letters = value.replace("\n", " ").clusters()
  if letters.len() > limit { letters.slice(0, limit - 1).join() + "…" } else { letters.join(default: "") }
}

// The type of every report, with no header or footer.
#let plain-page(body) = {
  set text(font: frame.fonts, size: 9.5pt, lang: "en", region: "gb", hyphenate: false, ligatures: false)
  set par(leading: 0.62em, spacing: 1em)
  set smartquote(enabled: false)
  show heading: set text(weight: "semibold")
  show heading.where(level: 1): set text(size: 13pt)
  show heading.where(level: 2): set text(size: 10.5pt)
  show heading: set block(above: 1.6em, below: 0.8em)
  show table: set text(size: 8.5pt)

  body

  if frame.coded.len() > 0 {
    warning[
      Some characters could not be drawn with any available font. Each is printed as its Unicode
      number in square brackets: #frame.coded.join(", ").
    ]
  }
}

// Use as `#show: report.with(title: "...", reference: data.reference)`, with strings.
#let report(title: "", reference: "", laboratory: "", body) = {
  set document(title: (title, reference).filter(part => part != "").join(": "))
  set text(font: frame.fonts, lang: "en", region: "gb", ligatures: false)
  set page(
    paper: frame.paper,
    margin: (x: 20mm, top: 24mm, bottom: 22mm),
    header: small({
      grid(
        columns: (auto, 1fr), column-gutter: 12pt, align: (left + bottom, right + bottom),
        title, text(fill: black, typed(shortened(reference, 120))),
      )
      v(-4pt)
      line(length: 100%, stroke: rule)
    }),
    footer: context small(grid(
      columns: (1fr, auto), column-gutter: 12pt,
      if laboratory == "" [fpstation #frame.version] else [#typed(shortened(laboratory, 80)) · fpstation #frame.version],
      [Page #counter(page).display() of #counter(page).final().first()],
    )),
  )
  plain-page(body)
}

#let report-title(body) = block(below: 12pt, text(size: 19pt, weight: "semibold", body))
