"""PAdES signatures, by pyHanko. Nothing goes on the network unless a time server is named."""

import contextlib
import datetime
import getpass
import io
import logging
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs

from pbcore.presentation import refusal
from pbcore_archive._keeping.manifest import MANIFEST, PDF, DamagedError, Manifest

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # pyHanko loads algorithms that its own library deprecates.
    try:
        from pyhanko import keys
        from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
        from pyhanko.pdf_utils.reader import PdfFileReader
        from pyhanko.sign import fields, signers, timestamps, validation
        from pyhanko.sign.validation.settings import KeyUsageConstraints
        from pyhanko.sign.validation.status import SignatureCoverageLevel
        from pyhanko_certvalidator import ValidationContext
    except ImportError:
        raise refusal(
            "",
            'signatures need pyHanko; in a clone of pbcore: pip install "./plugins/archive[sign]"',
        ) from None

PASSWORD = "PBCORE_KEY_PASSWORD"
_SEAL = "SHA-256 of its archived files: "
_SECONDS_FOR_THE_SERVER = 20


@attrs.frozen
class Key:
    _signer: Any
    _time_server: str

    @classmethod
    def open(cls, file: Path, time_server: str) -> "Key":
        try:
            content = file.read_bytes()
        except OSError as error:
            message = f"cannot be read: {error.strerror}; name the .p12 or .pfx file of your key"
            raise refusal(str(file), message) from None
        signer = _unlocked(content, os.environ.get(PASSWORD, "")) or _asked_for(content, file)
        first, last = signer.signing_cert.not_valid_before, signer.signing_cert.not_valid_after
        if not first <= datetime.datetime.now(datetime.UTC) <= last:
            raise refusal(
                str(file),
                f"this key is valid from {first.date()} to {last.date()}; use a current one",
            )
        return cls(signer, time_server)

    @property
    def facts(self) -> dict[str, str]:
        """For the manifest."""
        certificate = self._signer.signing_cert
        return {
            "signer": certificate.subject.human_friendly,
            "key_sha256": certificate.sha256.hex(),
            "time_server": self._time_server,
        }

    def signed(self, pdf: bytes, manifest: Manifest) -> bytes:
        """The signature has no picture on the page, so the file stays PDF/A.

        It holds the manifest's seal, and so vouches for that and for the folder's other files.
        """
        about = signers.PdfSignatureMetadata(
            field_name="Approval",
            subfilter=fields.SigSeedSubFilter.PADES,
            reason=f"Approved by {manifest.approved_by}. {_SEAL}{manifest.seal}",
        )
        server = self._time_server
        stamper = timestamps.HTTPTimeStamper(server, timeout=_SECONDS_FOR_THE_SERVER)
        # PDF/A wants each object on a new line, and the first added one follows the last line.
        writer = IncrementalPdfFileWriter(io.BytesIO(pdf.removesuffix(b"\n") + b"\n"))
        output = io.BytesIO()
        try:
            with _quietly():
                signers.sign_pdf(
                    writer, about, self._signer, stamper if server else None, output=output
                )
        except (timestamps.TimestampRequestError, ValueError) as error:
            if not server:
                raise
            raise refusal(
                server,
                f"this time server gave no time stamp ({error.__cause__ or error}), so nothing "
                "was issued; check its address, or try again later",
            ) from None
        return output.getvalue()


def _unlocked(content: bytes, password: str) -> Any:
    try:
        with _quietly():
            return signers.SimpleSigner.load_pkcs12_data(content, (), password.encode() or None)
    except (ValueError, AttributeError):  # The second is for a file that lacks the private key.
        return None


def _asked_for(content: bytes, file: Path) -> Any:
    if PASSWORD not in os.environ:
        if not (sys.stdin and sys.stdin.isatty()):
            raise refusal(
                str(file),
                f"the key needs its password; run this in a terminal, or set {PASSWORD}",
            )
        if signer := _unlocked(content, getpass.getpass(f"Password of {file}: ")):
            return signer
    raise refusal(
        str(file),
        "the password is wrong, or this is no .p12 file with a key and its certificate; check both",
    )


def trusted_certificates(files: Sequence[Path]) -> list[Any]:
    found = []
    for file in files:
        try:
            loaded = keys.load_certs_from_pemder_data(file.read_bytes())
            found += [certificate for certificate in loaded if certificate.subject]
        except (OSError, ValueError, TypeError):
            raise refusal(
                str(file), "this is no public certificate of a key; name a .pem or a .cer file"
            ) from None
    return found


def check_signature(pdf: bytes, manifest: Manifest, trusted: Sequence[Any]) -> str:
    """The signer's name. With no `trusted` certificate, any key will do."""
    try:
        with _quietly():
            signature = PdfFileReader(io.BytesIO(pdf)).embedded_regular_signatures[0]
            status = _status(signature, trusted)
            reason = str(signature.sig_object.get("/Reason", ""))
    except IndexError:
        raise DamagedError(f"{PDF} has no signature") from None
    except Exception as error:  # A damaged PDF can fail in any way.
        raise DamagedError(f"the signature of {PDF} cannot be read ({error})") from None
    signer: str = status.signing_cert.subject.human_friendly
    is_whole = status.coverage == SignatureCoverageLevel.ENTIRE_FILE
    if not (status.intact and status.valid and is_whole):
        raise DamagedError(f"{PDF} has changed since it was signed")
    if trusted and not status.trusted:
        raise DamagedError(f"{PDF} is signed by a key that you do not trust ({signer})")
    if not reason.endswith(_SEAL + manifest.seal):
        approval = reason.partition(_SEAL)[0].strip()
        raise DamagedError(
            f"{MANIFEST} or the other files are not those that {PDF} was signed with. Its "
            f'signature says "{approval}"'
        )
    return signer


def _status(signature: Any, trusted: Sequence[Any]) -> Any:
    """The key is judged as of the day of signing, since certificates outlive keys."""
    context = ValidationContext(
        trust_roots=[*trusted] or [signature.signer_cert],
        moment=signature.self_reported_timestamp,
        time_tolerance=datetime.timedelta(minutes=1),
        allow_fetching=False,
    )
    usage = KeyUsageConstraints(key_usage={"digital_signature", "non_repudiation"})
    return validation.validate_pdf_signature(
        signature, context, key_usage_settings=usage, skip_diff=True
    )


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """pyHanko logs a traceback for each fault that it also reports."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(before)
