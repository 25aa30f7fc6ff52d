// The report of one mark against one print. Every string of `data` is text, never markup.

#import "case/frame.typ": case-report, page-one
#import "case/findings.typ": findings, items, question
#import "case/comparison.typ": described, notes, original, overlay, pairs, ridge-map
#import "case/chart.typ": chart-pages
#import "case/grounds.typ": grounds
#import "case/appendices.typ": appendices

#let data = json("/data.json")
#let title = "Fingerprint comparison report"
#show: case-report.with(title, data.front)

#page-one(title, data.front, items(data.comparison), question(data.front.propositions) + findings(data.comparison))
#grounds(data.illustrations.grounds)
#for chart in data.illustrations.charts { chart-pages(chart) }
#original(data.original)
#if data.analysis.len() > 0 [
  = The examiner’s analysis of the mark
  #described(data.analysis)
]
#overlay(data.illustrations.overlay)
#ridge-map(data.illustrations.ridges)
#pairs(data.illustrations.pairs)
#notes(data.notes)
#appendices(data.appendices)
