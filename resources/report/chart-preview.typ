// One sheet of a chart for the window, with its frames at a known place.

#import "style.typ": plain-page
#import "case/chart.typ": frames, head

#let data = json("/data.json")
#let (width, height) = data.page.map(side => side * 1mm)

#set page(width: width, height: height, margin: 0pt, fill: white)
#set text(cjk-latin-spacing: none)
// Nothing that is placed can flow on to a second page.
#place(block(width: width, breakable: false, plain-page({
  block(height: data.above * 1mm, inset: (bottom: 3pt), below: 0pt, align(bottom, head(data.chart)))
  frames(data.chart, data.chart.sheets.first(), alone: true)
})))
