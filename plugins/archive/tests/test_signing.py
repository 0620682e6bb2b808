"""Signed certificates, with keys that are made for the test."""

import http.server
import re
import shutil
import socket
import sys
import threading

import pypdf
import pytest
from asn1crypto import tsp
from issuing import checked, contents, issue, issued, make_keys, rewrite, statuses, write_job

from pbcore_archive._keeping import signatures


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    return make_keys(tmp_path_factory.mktemp("keys"))


@pytest.fixture(autouse=True)
def password(monkeypatch):
    monkeypatch.setenv("PBCORE_KEY_PASSWORD", "secret")


def signature_of(folder):
    with (folder / "certificate.pdf").open("rb") as stream:
        (signature,) = signatures.PdfFileReader(stream).embedded_signatures
        return signature, signature.sig_object["/SubFilter"]


def test_a_signed_certificate_is_trusted_and_needs_no_network(tmp_path, keys, monkeypatch):
    def connect(*_):
        pytest.fail("a connection was tried")

    monkeypatch.setattr(socket.socket, "connect", connect)
    folder = issued(write_job(tmp_path), tmp_path / "archive", "--sign", keys / "lab.p12")
    assert signature_of(folder)[1] == "/ETSI.CAdES.detached"
    assert re.search(rb"%%EOF\n\d+ 0 obj", (folder / "certificate.pdf").read_bytes())
    metadata = pypdf.PdfReader(folder / "certificate.pdf").xmp_metadata
    assert (metadata.pdfaid_part, metadata.pdfaid_conformance) == ("3", "B")
    assert not any(b"secret" in content for content in contents(folder).values())
    for trusted in ("root", "lab"):
        found = checked(folder.parent, "--trust", keys / f"{trusted}.cer")["P-1"]
        assert (found["status"], found["signer"]) == ("agrees", "Common Name: Example lab")


def test_one_who_rewrites_the_archive_cannot_keep_the_signature(tmp_path, keys):
    folder = issued(write_job(tmp_path), tmp_path / "archive", "--sign", keys / "lab.p12")
    pdf, xml = ((folder / f"certificate.{ending}").read_bytes() for ending in ("pdf", "xml"))
    unsigned = pdf[: pdf.index(b"%%EOF") + 5]
    changes = {
        "has changed since it was signed": {"certificate.pdf": pdf.replace(b"P-1", b"P-7")},
        "since it was signed": {"certificate.pdf": pdf + b"% more\n"},
        "other files are not those": {"certificate.xml": xml.replace(b"P-1", b"P-7")},
        "has no signature": {"certificate.pdf": unsigned},
    }
    for number, (words, change) in enumerate(changes.items()):
        copy = shutil.copytree(folder, tmp_path / str(number) / "P-1")
        rewrite(copy, change, signature={})
        assert words in checked(copy, "--trust", keys / "root.cer")["P-1"]["problems"][0]


def test_the_signature_covers_what_the_manifest_says(tmp_path, keys):
    folder = issued(write_job(tmp_path), tmp_path / "archive", "--sign", keys / "lab.p12")
    changes = {
        "approved_by": "Another",
        "approved_at": "2001-01-01",
        "follows": "X",
        "versions": {},
    }
    for field, value in changes.items():
        copy = shutil.copytree(folder, tmp_path / field / "P-1")
        rewrite(copy, **{field: value})
        (problem,) = checked(copy, "--trust", keys / "root.cer")["P-1"]["problems"]
        assert problem.endswith('says "Approved by Head of laboratory."')


def test_a_strangers_signature_is_not_trusted(tmp_path, keys):
    folder = issued(write_job(tmp_path), tmp_path / "archive", "--sign", keys / "stranger.p12")
    assert statuses(folder) == {"P-1": "agrees"}
    assert "do not trust" in checked(folder, "--trust", keys / "root.cer")["P-1"]["problems"][0]


@pytest.mark.parametrize(
    ("file", "typed", "words"),
    [
        ("lab.p12", "wrong", "the password is wrong"),
        ("lab.p12", None, "set PBCORE_KEY_PASSWORD"),
        ("lab.cer", "secret", "no .p12 file"),
        ("absent.p12", "secret", "cannot be read"),
        ("lapsed.p12", "secret", "use a current one"),
    ],
)
def test_a_key_that_will_not_do_issues_nothing(tmp_path, keys, monkeypatch, file, typed, words):
    monkeypatch.delenv("PBCORE_KEY_PASSWORD")
    if typed:
        monkeypatch.setenv("PBCORE_KEY_PASSWORD", typed)
    done = issue(write_job(tmp_path), tmp_path / "archive", "--sign", keys / file)
    assert (done.status, words in done.err) == (2, True)
    assert not (tmp_path / "archive").exists()


def test_the_password_is_asked_for_at_a_terminal(tmp_path, keys, monkeypatch):
    monkeypatch.delenv("PBCORE_KEY_PASSWORD")
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr("getpass.getpass", lambda prompt: "secret")
    assert issue(write_job(tmp_path), tmp_path / "archive", "--sign", keys / "lab.p12").status == 0


def test_without_pyhanko_the_cure_is_named(tmp_path, keys, monkeypatch):
    monkeypatch.delitem(sys.modules, signatures.__name__)
    monkeypatch.setitem(sys.modules, "pyhanko", None)
    done = issue(write_job(tmp_path), tmp_path / "archive", "--sign", keys / "lab.p12")
    assert (done.status, "archive[sign]" in done.err) == (2, True)
    assert issue(tmp_path / "job.toml", tmp_path / "archive").status == 0


@pytest.fixture
def time_server(keys):
    """On this computer. It stamps at /stamp, and gives a page of text anywhere else."""
    clock = signatures.signers.SimpleSigner.load_pkcs12(keys / "clock.p12", passphrase=b"secret")
    stamper = signatures.timestamps.DummyTimeStamper(clock.signing_cert, clock.signing_key)

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(200)
            is_right = self.path == "/stamp"
            self.send_header(
                "Content-Type", "application/timestamp-reply" if is_right else "text/html"
            )
            self.end_headers()
            self.wfile.write(stamper.request_tsa_response(request).dump())

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_named_time_server_stamps_the_signature(tmp_path, keys, time_server):
    job, archive = write_job(tmp_path), tmp_path / "archive"
    options = ("--sign", keys / "lab.p12", "--time-server")
    done = issue(job, archive, *options, f"{time_server}/other")
    assert (done.status, "gave no time stamp" in done.err, archive.exists()) == (2, True, False)
    folder = issued(job, archive, *options, f"{time_server}/stamp")
    assert "signature_time_stamp_token" in str(signature_of(folder)[0].signer_info.native)
    assert statuses(archive, "--trust", keys / "root.cer") == {"P-1": "agrees"}
