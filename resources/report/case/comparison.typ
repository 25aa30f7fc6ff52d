// What follows the chart: the mark as imported, the overlay, the table of pairs and the notes.

#import "parts.typ": *

// A drawing, with its explanation beside it.
#let illustrated(title, level, file, body) = block(breakable: false, above: 1.9em, {
  heading(level: level, title)
  grid(columns: (auto, 1fr), column-gutter: 5mm, image("/" + file), text(size: 8.5pt, body))
})

#let described(rows) = facts(label-width: 32mm, ..rows.map(row => row.map(typed)))

#let original(it, level: 1) = if it != none {
  illustrated([The mark, unadjusted and unmarked], level, it.file)[
    #if it.rectangle == none [
      The image as it was imported: not adjusted, turned or reversed, and with nothing drawn on it.
    ] else [
      The photograph as it was imported, taken at an angle. The red line, the only thing drawn on it, is a rectangle
      of #it.rectangle. From this the examiner corrected the perspective. The comparison and all other pictures use
      the corrected image.
    ]
    #if it.cut [Only the part round the mark’s outline is shown.]

    #small[
      #magnified(it.scale)#if it.rectangle != none [, roughly]#if it.assumed [, if the image has 500 ppi]#if it.estimated [, by a scale estimated from a match].
      #if it.reduced != none [Reduced to 1/#it.reduced of its width in pixels.]
    ]
  ]
}

#let overlay(it, level: 1) = if it != none {
  illustrated([Overlay], level, it.file, {
    if it.aligned [The minutiae of the mark, laid on the print where the model places them.] else [
      The model’s best placing of the mark’s minutiae on the print. Some placing can always be found,
      and this one is no sign that they correspond.
    ]
    grid(
      columns: (5mm, 1fr), row-gutter: 8pt,
      key(circle(radius: 0.6mm, fill: red)), [Mark minutia, with its number#if it.named [ (in brackets if unpaired)] else [ if paired]],
      key(circle(radius: 1mm, stroke: 0.6pt + blue)), [Print minutia],
      pad(top: 3pt, line(length: 3mm, stroke: 1.2pt)), [Link of a possible pair, thicker if more probable],
      ..if it.grid != none {
        (key(square(size: 2mm, stroke: 0.4pt + luma(110))), [A #it.grid mm grid on the mark, bent by the estimated stretch of the skin])
      },
    )
    small[#magnified(it.scale).]
    if it.where != none {
      block(below: 4pt, image("/" + it.where))
      small[The place of this picture on the whole print.]
    }
  })
}

#let ridge-map(it, level: 1) = if it != none {
  illustrated([Where the ridges agree], level, it.file, {
    [The mark’s original image, tinted by how its ridges run against the print’s where the model places it.]
    if not it.aligned [ That placing is only the best of poor ones, and ridges agree in patches by chance.]
    grid(
      columns: (5mm, 1fr), row-gutter: 8pt,
      ..it.legend.map(((name, colour, area)) => (key(square(size: 2.6mm, fill: rgb(..colour))), [#name: #box[#area mm²]])).flatten(),
    )
    [To the minutiae’s raw #lr of #it.minutiae, the ridges added #it.added. Unreadable areas count neither way.]
    parbreak()
    small[#magnified(it.scale). This figure needs colour.]
  })
}

#let pairs(it, level: 1) = if it.paired.len() + it.unpaired.len() > 0 {
  heading(level: level)[Pairs and unpaired minutiae]
  block(sticky: true, small[
    A pair goes by the number of its mark minutia, here and in every figure.
    Type: E ridge ending, B bifurcation, ? unknown#if it.doubted [; (y) and (r) are the examiner’s yellow and red, for less and least confidence].
    Place: x and y in the item’s own pixels, and direction.
    #if it.weighed [
      _Probability_ is that of the pair if both come from the same finger; it says nothing of whether they do.
      _Contribution_ is what the pair adds to the raw #lr of this one pairing, given the other pairs;
      contributions do not sum to the whole. _Without_ is the raw #lr with that mark minutia left out.
      #if it.own > 0 [
        The examiner recorded #counted(it.own, "pair", "pairs"), of which the model also chose #it.agreed.
        The examiner’s pairs do not enter the result.
      ]
    ] else if it.own > 0 [The pairs are the examiner’s own.]
    #if it.reconstructed [\* Placed or proposed on a reconstruction of the ridges.]
    #if it.flagged [† Added or changed after the analysis was locked.]
    #if it.unchecked [‡ Proposed by the software, and accepted unchecked.]
  ])
  let header = ("Mark", "Type", "Place", "Print", "Type", "Place")
  if it.weighed { header += ("Probability", "Contribution", "Without") }
  if it.weighed and it.own > 0 { header.push("Examiner") }
  let across(body) = table.cell(colspan: header.len(), align: left, fill: shade, body)
  // A short table stays on one page.
  block(breakable: it.paired.len() + it.unpaired.len() > 20, close-table(
    header,
    {
      it.paired.map(row => (strong-text(row.first()), ..row.slice(1))).flatten()
      if it.unpaired.len() > 0 {
        let partners = if it.weighed [, each with its most probable partner, if any]
        (table.header(level: 2, across[Unpaired minutiae of the mark (#it.unpaired.len())#partners]),)
        it.unpaired.flatten()
      }
    },
    columns: header.map(name => if name == "Place" { 1fr } else { auto }),
    inset: (x: 5pt, y: 2.6pt),
    align: (x, y) => if x in (1, 2, 4, 5, 9) { left } else { right },
  ))
  set text(size: 8.5pt)
  if it.within.len() > 0 [
    #strong-text[Unpaired minutiae of the print within the area of the mark (#it.within.len()):]
    #it.within.map(((number, kind, place)) => box[#number #text(fill: muted)[(#kind at #place)]]).join(", ").

  ]
  if it.other_count > 0 [
    #strong-text[#if it.within.len() > 0 [Other unpaired] else [Unpaired] minutiae of the print (#it.other_count):] #it.others.
  ]
}

#let notes(it) = if it.len() > 0 {
  [= Notes]
  grid(
    columns: (34mm, 1fr), column-gutter: 8pt, row-gutter: 1.3em,
    ..it.map(((caption, note)) => (text(fill: muted, typed(caption)), typed(note))).flatten(),
  )
}
