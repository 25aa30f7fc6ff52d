// The appendices. Their letters are the same in every report, whatever it leaves out.

#import "parts.typ": *
#import "statistics.typ": statistics
#import "record.typ": record

#let appendices(it) = {
  v(2.4em, weak: true)
  set text(size: 9pt)
  show heading.where(level: 1): set text(size: 11.5pt)
  if it.weighed.len() == 0 [
    = Appendices A to D: The computation
    There is no computed result to report, so there are no figures, traces, sensitivity or calibration to show.
    #counter(heading).update(4)
  ]
  set heading(numbering: (..n) => [Appendix #numbering("A", ..n):])
  if it.weighed.len() > 0 { statistics(it) }
  record(it)
}
