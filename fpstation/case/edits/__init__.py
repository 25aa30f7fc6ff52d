"""Every edit that a case can have. Each takes the case first, and returns an `Edit`."""

from fpstation.case.edits.blind import export_blind, import_verification
from fpstation.case.edits.casework import (
    lock,
    note_print_shown,
    pair,
    remark,
    set_analysis,
    set_conclusion,
    set_details,
    set_logo,
    set_pairs,
    set_verification,
    together,
)
from fpstation.case.edits.charts import arrange_charts
from fpstation.case.edits.cutting import cut_out
from fpstation.case.edits.discrepancies import add_discrepancy, delete_discrepancy, set_discrepancy
from fpstation.case.edits.features import (
    accept_proposals,
    add_features,
    add_ridge_trace,
    change_features,
    delete_features,
    delete_ridge_traces,
    propose,
    set_confidence,
)
from fpstation.case.edits.items import (
    describe_item,
    remove_item,
    set_adjustments,
    set_mirrored,
    set_ppi,
    set_region,
)
from fpstation.case.edits.loading import add_item, load_into
from fpstation.case.edits.perspective import correct_perspective
from fpstation.case.edits.readings import (
    apply_reading,
    dismiss_reading,
    dismiss_stray,
    read_otherwise,
)
from fpstation.case.edits.runs import (
    add_found_print,
    record_cross_check,
    record_leads,
    record_run,
    record_scores,
    record_screen,
    record_search,
    start_run,
)
from fpstation.case.edits.subjects import (
    add_prints,
    add_subject,
    assign_print,
    describe_subject,
    remove_subject,
)

__all__ = [
    "accept_proposals",
    "add_discrepancy",
    "add_features",
    "add_found_print",
    "add_item",
    "add_prints",
    "add_ridge_trace",
    "add_subject",
    "apply_reading",
    "arrange_charts",
    "assign_print",
    "change_features",
    "correct_perspective",
    "cut_out",
    "delete_discrepancy",
    "delete_features",
    "delete_ridge_traces",
    "describe_item",
    "describe_subject",
    "dismiss_reading",
    "dismiss_stray",
    "export_blind",
    "import_verification",
    "load_into",
    "lock",
    "note_print_shown",
    "pair",
    "propose",
    "read_otherwise",
    "record_cross_check",
    "record_leads",
    "record_run",
    "record_scores",
    "record_screen",
    "record_search",
    "remark",
    "remove_item",
    "remove_subject",
    "set_adjustments",
    "set_analysis",
    "set_conclusion",
    "set_confidence",
    "set_details",
    "set_discrepancy",
    "set_logo",
    "set_mirrored",
    "set_pairs",
    "set_ppi",
    "set_region",
    "set_verification",
    "start_run",
    "together",
]
