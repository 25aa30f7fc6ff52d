// The chart alone: as pages of a PDF, or as one picture.

#import "style.typ": plain-page
#import "case/frame.typ": case-report
#import "case/chart.typ": chart-pages, chart-picture, frame-width

#let data = json("/data.json")

#if data.picture {
  set page(width: 2 * frame-width + 8mm, height: auto, margin: (x: 4mm, y: 8mm), fill: white)
  plain-page(chart-picture(data.chart, data.front.reference, data.date))
} else {
  case-report("Comparison chart", data.front, chart-pages(data.chart, alone: true))
}
