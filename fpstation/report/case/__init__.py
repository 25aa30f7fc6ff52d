"""The PDFs for a court: one mark against one print, a whole case, and the chart alone."""

from fpstation.report.case.chart_file import write_chart
from fpstation.report.case.writing import (
    exported,
    report_comparison,
    write_case_report,
    write_report,
)

__all__ = ["exported", "report_comparison", "write_case_report", "write_chart", "write_report"]
