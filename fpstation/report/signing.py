"""Signs a PDF with the laboratory's certificate, and examines such a signature.

All cryptography is that of pyHanko and its libraries, and nothing is fetched. They are slow to
load, so import this module only when it is needed.
"""

import io
import logging
import warnings
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.utils import CryptographyDeprecationWarning

from fpstation.core import FpstationError, InputError
from fpstation.core.files import StrPath

# pyHanko imports old kinds of key that are not used here, and cryptography warns of them.
with warnings.catch_warnings(action="ignore", category=CryptographyDeprecationWarning):
    from pyhanko.pdf_utils.extensions import DeveloperExtension
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign import PdfSignatureMetadata, SimpleSigner, sign_pdf
    from pyhanko.sign.fields import SigSeedSubFilter
    from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
    from pyhanko_certvalidator import ValidationContext

_MOST_BYTES = 2**20
_FEWEST_RSA_BITS, _FEWEST_CURVE_BITS = 2048, 256
#: A certificate that lists its purposes must name one of these.
_SIGNING_PURPOSES = {
    "2.5.29.37.0",  # any
    "1.3.6.1.5.5.7.3.2",  # a person's identity
    "1.3.6.1.5.5.7.3.4",  # e-mail
    "1.3.6.1.5.5.7.3.36",  # documents
    "1.3.6.1.4.1.311.10.3.12",  # documents, by Microsoft's number
    "1.2.840.113583.1.1.5",  # documents, by Adobe's number
}

# These would print tracebacks about faults that are reported here in plain words.
for _library in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


class _ArchivalWriter(IncrementalPdfFileWriter):
    """Appends to a PDF/A-2 file, and leaves alone what makes it one."""

    def _update_meta(self) -> None:
        """pyHanko would write the metadata anew, and the PDF/A schemas in it in another form."""

    def ensure_output_version(self, version: tuple[int, int]) -> None:
        """PDF/A-2 is PDF 1.7. For an ECDSA key pyHanko would needlessly claim 2.0."""

    def register_extension(self, ext: DeveloperExtension) -> None:
        if ext.base_version == "/1.7":
            super().register_extension(ext)


class SigningKey:
    """The key and certificate of a PKCS#12 file, if fit to sign. The passphrase is not kept."""

    def __init__(self, path: StrPath, passphrase: str) -> None:
        self.path = Path(path)
        data, secret = _read(path), passphrase.encode(errors="surrogateescape") or None
        try:
            key, certificate, _ = pkcs12.load_key_and_certificates(data, secret)
        except (ValueError, UnsupportedAlgorithm) as error:
            raise InputError(f"{path}: {_why_unopened(data, error)}") from error
        if key is None or certificate is None:
            missing = "private key" if key is None else "certificate for its key"
            raise InputError(f"{path}: holds no {missing}, so it cannot sign.")
        if fault := _weakness(key) or _unfitness(certificate):
            raise InputError(f"{path}: cannot sign: {fault}.")
        self._signer = SimpleSigner.load_pkcs12_data(data, other_certs=(), passphrase=secret)

    def sign(self, pdf: bytes) -> bytes:
        """The PDF with a PAdES signature. That adds nothing to the pages, so PDF/A stays PDF/A."""
        details = PdfSignatureMetadata(
            field_name="Laboratory", md_algorithm="sha256", subfilter=SigSeedSubFilter.PADES
        )
        try:
            signed = sign_pdf(_ArchivalWriter(io.BytesIO(pdf)), details, self._signer)
        except Exception as error:
            raise FpstationError(f"The report could not be signed: {error}") from error
        return bytes(signed.getvalue())


@dataclass(frozen=True)
class Signature:
    """`intact` says that the signed bytes are unchanged, and `whole` that they are the whole file.

    `time` is the signer's own word.
    """

    intact: bool
    whole: bool
    certificate: x509.Certificate
    time: datetime | None


def signature_of(pdf: bytes) -> Signature | None:
    """The first signature, or None if it never had one. `InputError` if it cannot be examined."""
    # A signature is appended to the finished file, so a trace of it shows even in a broken one.
    was_signed = b"/ByteRange" in pdf.partition(b"%%EOF")[2]
    try:
        found = PdfFileReader(io.BytesIO(pdf)).embedded_regular_signatures
        was_signed |= bool(found)
        first = found[0]
        # Whose certificate it is, the caller must judge. The system's authorities play no part.
        context = ValidationContext(trust_roots=[first.signer_cert], allow_fetching=False)
        status = validate_pdf_signature(first, context, skip_diff=True)
        return Signature(
            intact=status.intact and status.valid,
            whole=status.coverage is SignatureCoverageLevel.ENTIRE_FILE,
            certificate=x509.load_der_x509_certificate(first.signer_cert.dump()),
            time=status.signer_reported_dt,
        )
    except MemoryError:
        raise
    except Exception as error:  # A damaged file can make a parser raise anything.
        if was_signed:
            raise InputError("it was signed, but has since been damaged or altered") from error
        return None


def read_certificate(path: StrPath) -> x509.Certificate:
    """The public certificate alone, in PEM or DER."""
    if certificate := _as_certificate(_read(path)):
        return certificate
    raise InputError(
        f"{path}: not a certificate in PEM or DER. Give the public certificate (.pem, .crt or "
        ".cer), not the file with the key."
    )


def fingerprint(certificate: x509.Certificate) -> str:
    """Its SHA-256, as certificate viewers show it."""
    return certificate.fingerprint(hashes.SHA256()).hex(":").upper()


def _read(path: StrPath) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(_MOST_BYTES)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error


def _as_certificate(data: bytes) -> x509.Certificate | None:
    load = x509.load_pem_x509_certificate if b"-----" in data else x509.load_der_x509_certificate
    try:
        return load(data)
    except (ValueError, x509.InvalidVersion):
        return None


def _why_unopened(data: bytes, error: Exception) -> str:
    if "password" in str(error).lower():
        return "the passphrase is wrong, or the file is damaged."
    if _as_certificate(data):
        return "this is a bare certificate. Signing needs the PKCS#12 file that holds its key too."
    return "not a PKCS#12 file (.p12 or .pfx) that can be read."


def _weakness(key: object) -> str | None:
    if not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
        return "a PDF/A signature needs an RSA or ECDSA key, and this is another kind"
    fewest = _FEWEST_RSA_BITS if isinstance(key, rsa.RSAPrivateKey) else _FEWEST_CURVE_BITS
    if key.key_size < fewest:
        return f"its key has {key.key_size} bits, and at least {fewest} are needed"
    return None


def _unfitness(certificate: x509.Certificate) -> str | None:
    now = datetime.now(UTC)
    if now > certificate.not_valid_after_utc:
        return f"the certificate expired on {certificate.not_valid_after_utc:%Y-%m-%d}"
    if now < certificate.not_valid_before_utc:
        return f"the certificate is not valid until {certificate.not_valid_before_utc:%Y-%m-%d}"
    try:
        stated = [extension.value for extension in certificate.extensions]
    except (ValueError, x509.DuplicateExtension):
        return "the certificate is malformed"
    for use in stated:
        if isinstance(use, x509.KeyUsage) and not (use.digital_signature or use.content_commitment):
            return "the certificate's key usage does not allow signatures"
        if isinstance(use, x509.ExtendedKeyUsage) and _SIGNING_PURPOSES.isdisjoint(
            purpose.dotted_string for purpose in use
        ):
            return "the certificate was issued for other purposes than signing documents"
    return None
