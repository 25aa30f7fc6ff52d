"""Checks a report against its case. Who signed it, and is the history that it saw still there?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from cryptography.x509 import Certificate

from fpstation.case import TrailEntry
from fpstation.case.records import sha256
from fpstation.core import InputError
from fpstation.core.files import StrPath
from fpstation.report.history import History, stated_history
from fpstation.report.signing import Signature, fingerprint, read_certificate, signature_of


class Line(NamedTuple):
    """A note is neither a pass nor a failure: it says what was not, or cannot be, checked."""

    word: Literal["ok", "note", "FAILED"]
    text: str


@dataclass(frozen=True)
class ReportCheck:
    lines: tuple[Line, ...]
    passed: bool
    summary: str


def check_report(
    path: StrPath, trail: Sequence[TrailEntry], certificate: StrPath | None = None
) -> ReportCheck:
    """`trail` is the sound part of the case's. `certificate` is that of the expected signer."""
    expected = None if certificate is None else read_certificate(certificate)
    pdf = _read(path)
    try:
        signature = signature_of(pdf)
    except InputError as error:
        return ReportCheck((Line("FAILED", f"Report: {error}."),), False, "NOT as it was signed")
    lines = list(_about_signature(signature, expected))
    if signature and not (signature.intact and signature.whole):
        # Whatever history it now states, nobody vouches for it.
        return ReportCheck(tuple(lines), False, "NOT as it was signed")
    history = stated_history(pdf)
    if history is None:
        raise InputError(
            f"{path}: states no audit trail, so it cannot be checked against a case. It is "
            "damaged, or is not a report made from a case file."
        )
    lines.append(held := _about_history(history, trail))
    digest = sha256(pdf)
    lines += [
        Line("ok", f"Entry {entry.number} records the export of this very file, by its SHA-256.")
        for entry in trail[history.entries :]
        if entry.text.startswith("Export ") and entry.text.endswith(digest)
    ]
    holds = "holds" if held.word == "ok" else "does NOT hold"
    summary = f"{_signed_by(signature, expected)}; the case {holds} the history that it states"
    return ReportCheck(tuple(lines), all(line.word != "FAILED" for line in lines), summary)


def _read(path: StrPath) -> bytes:
    try:
        with Path(path).open("rb") as file:
            if b"%PDF-" not in (start := file.read(1024)):
                raise InputError(f"{path}: not a PDF file.")
            return start + file.read()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error


def _about_signature(signature: Signature | None, expected: Certificate | None) -> Iterator[Line]:
    if signature is None:
        yield Line(
            "FAILED" if expected else "note",
            "The report is not signed. Nothing shows who made it, or that it is unaltered.",
        )
        return
    if not signature.intact:
        yield Line("FAILED", "Signature: broken. The report was altered after it was signed.")
    elif not signature.whole:
        yield Line(
            "FAILED",
            "Signature: it does not cover the whole file. Something was added after it was "
            "signed, which may change what the report shows.",
        )
    else:
        yield Line("ok", "Signature: intact, and it covers the whole file.")
    signer = signature.certificate
    yield Line("note", f"Signer: {signer.subject.rfc4514_string()}")
    own = " (self-signed)" if signer.issuer == signer.subject else ""
    yield Line("note", f"Issuer: {signer.issuer.rfc4514_string()}{own}")
    yield Line("note", f"Certificate's SHA-256 fingerprint: {fingerprint(signer)}")
    start, end = signer.not_valid_before_utc, signer.not_valid_after_utc
    if signature.time:
        within = start <= signature.time <= end
        yield Line(
            "note" if within else "FAILED",
            f"Signed at {signature.time.isoformat(' ')} by the signer's own clock, "
            f"{'within' if within else 'outside'} the certificate's term of {start:%Y-%m-%d} to "
            f"{end:%Y-%m-%d}. Revocation is not checked.",
        )
    if expected is None:
        yield Line(
            "note",
            "Anyone can make a certificate in any name. Compare the fingerprint with the "
            "laboratory's, or give its certificate with --certificate.",
        )
    elif expected == signer:
        yield Line("ok", "The signer's certificate is the one that you gave.")
    else:
        yield Line(
            "FAILED",
            "The signer's certificate is not the one that you gave, whose fingerprint is "
            f"{fingerprint(expected)}.",
        )


def _signed_by(signature: Signature | None, expected: Certificate | None) -> str:
    if signature is None:
        return "NOT signed"
    if expected is None:
        return "signed, but the signer's identity was not checked"
    return f"{'' if expected == signature.certificate else 'NOT '}signed with your certificate"


def _about_history(history: History, trail: Sequence[TrailEntry]) -> Line:
    saw = f"History: the report saw entries 1 to {history.entries}, ending in {history.head}."
    later = len(trail) - history.entries
    if later < 0:
        return Line(
            "FAILED",
            f"{saw} The case holds only {len(trail)}: it is an earlier copy, or another case, or "
            "has been cut short.",
        )
    if trail[history.entries - 1].hash != history.head:
        return Line(
            "FAILED",
            f"{saw} The case has another hash there: it has been rewritten, or is another case, "
            "or a copy that went its own way.",
        )
    since = {0: "No entry", 1: "1 entry"}.get(later, f"{later} entries")
    return Line("ok", f"{saw} The case holds them unchanged. {since} came later.")
