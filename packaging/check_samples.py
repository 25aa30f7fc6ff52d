"""Writes the images and the certificate that check.py uses, into the working folder."""

import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

import imagecodecs
import numpy as np
import openjpeg
import tifffile
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from PIL import Image

from fpstation.imaging.synthetic import demo_pair


def write_images() -> None:
    print_, mark = (Image.fromarray(impression.image) for impression in demo_pair())
    print_.save("print.png", dpi=(500, 500))
    print_.save("card.pdf", resolution=500)
    mark.save("phone.webp")
    mark.save("phone.avif")
    deep = np.asarray(mark.convert("RGB"), np.uint16) * 257
    jp2 = openjpeg.encode(deep, photometric_interpretation=1, codec_format=1)
    Path("deep.jp2").write_bytes(jp2)
    Path("deep.png").write_bytes(imagecodecs.png_encode(deep))
    Path("deep.avif").write_bytes(imagecodecs.avif_encode(deep >> 6, bitspersample=10, speed=10))
    tifffile.imwrite("deep.tif", deep, compression="lzw")
    tifffile.imwrite(
        "real.tif", np.float32(mark), byteorder=">", compression="zstd", predictor=True
    )
    try:
        import wsq  # noqa: F401 (it adds the format to Pillow)

        mark.save("mark", "WSQ")
    except ImportError:
        mark.save("mark", "JPEG2000")


def write_certificate() -> None:
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name, day = x509.Name.from_rfc4514_string("CN=Installation check"), timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.sign(key, hashes.SHA256())
    lock = serialization.BestAvailableEncryption(os.environ["FPSTATION_PASSPHRASE"].encode())
    both = pkcs12.serialize_key_and_certificates(b"check", key, certificate, None, lock)
    Path("laboratory.p12").write_bytes(both)
    Path("laboratory.pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))


if __name__ == "__main__":
    write_images()
    write_certificate()
