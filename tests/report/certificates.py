"""Makes certificates for the tests, so that no key is kept in the repository."""

from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12

PASSPHRASE = "grüne Wiese 7"


def write_certificate(path, *, key=None, days=(-1, 30), extension=None, with_key=True):
    """A PKCS#12 file at `path`, and its public certificate beside it as .pem."""
    key, now = key or ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=Test Laboratory,O=Tests")
    start, end = (now + timedelta(days=each) for each in days)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, start, end)
    if extension:
        builder = builder.add_extension(extension, critical=False)
    certificate = builder.sign(key, hashes.SHA256())
    path.with_suffix(".pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
    lock = serialization.BestAvailableEncryption(PASSPHRASE.encode())
    path.write_bytes(
        pkcs12.serialize_key_and_certificates(
            b"test", key if with_key else None, certificate, None, lock
        )
    )
    return path
