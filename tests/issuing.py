"""A finished job to issue, and keys to sign it with. The readings are simulated."""

import datetime
import json
import stat
import warnings

from helpers import cli, edited, write

STANDARDS = """
[instruments.standard]
model = "reference-gauge"
mode = "gauge"
description = "Digital standard"
serial = "S-1"
certificate = "EXAMPLE-S"
terms.certificate = { U = "0.002 bar", k = 2 }
"""
JOB = """
include = ["standards.toml"]

[certificate]
form = "customer"
number = "P-1"
lab = "Example Laboratory"
customer = "Example Ltd\\n2 Works Lane"
instrument = "A gauge (simulated readings)"
condition = "Clean"
receipt_date = 2015-01-05
issue_date = 2025-03-20
location = "At the laboratory"
environment = "20 °C"
traceability = "To the SI, through the certificate named."
signatory = "Head of laboratory"

[stages.g]
task = "gauge"
date = 2025-03-14
serial = "G-1"
reference.instrument = "standard"
resolution = "0.001 bar"
span.high = "10 bar"
tolerance = "0.05 bar"
points = "rows.csv"
"""
AMENDMENT = """
include = ["job.toml"]

[certificate]
number = "P-1-A"
replaces = "P-1"
amendment = "The customer's name was wrong."
customer = "Example Process Ltd"
"""


def rows(error=0.01):
    """Two cycles of a gauge whose error grows with the pressure, to `error` bar at 10 bar."""
    up = [(p, "up") for p in (0, 2.5, 5, 7.5, 10)]
    cycle = [*up, *((p, "down") for p, _ in reversed(up))]
    lines = [f"{p},{way},{p + error * p / 10:.4f}" for p, way in cycle * 2]
    return "\n".join(["reference.reading [bar],direction,reading [bar]", *lines])


def write_job(folder, *edits, error=0.01, name="job.toml"):
    folder.mkdir(exist_ok=True, parents=True)
    write(folder / "standards.toml", STANDARDS)
    write(folder / "rows.csv", rows(error))
    return write(folder / name, edited(JOB, *edits))


def issue(job, archive, *options):
    return cli("issue", job, "--archive", archive, "--by", "Head of laboratory", *options)


def issued(job, archive, *options):
    """The folder of a certificate that must be issued."""
    done = issue(job, archive, "--json", *options)
    assert done.status == 0, done.err
    return archive / done.json()["folder"]


def checked(archive, *options):
    """What the check says of each certificate, by its number."""
    done = cli("archive", "check", archive, "--json", *options)
    found = {entry["number"]: entry for entry in done.json()["certificates"]}
    assert done.status == int(any(entry["status"] != "agrees" for entry in found.values()))
    return found


def statuses(archive, *options):
    return {number: entry["status"] for number, entry in checked(archive, *options).items()}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def overwrite(path, content):
    path.chmod(stat.S_IRUSR | stat.S_IWUSR)
    write(path, content)


def rewrite(folder, changes=(), **fields):
    """Change files or the manifest's fields, and bring every hash up to date."""
    from pbcore_archive._keeping.manifest import digest, sums

    manifest = json.loads((folder / "manifest.json").read_bytes()) | fields
    for name, content in dict(changes).items():
        overwrite(folder / name, content)
        manifest["files"][name] = digest((folder / name).read_bytes())
    content = json.dumps(manifest).encode()
    overwrite(folder / "manifest.json", content)
    overwrite(folder / "SHA256SUMS", sums(manifest["files"] | {"manifest.json": digest(content)}))


def make_keys(folder):
    """A made-up authority, and NAME.p12 and NAME.cer for each holder. The password is "secret"."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # certomancer names algorithms that are deprecated.
        _write_keys(folder)
    return folder


def _write_keys(folder):
    from certomancer.registry import ArchLabel, CertLabel, CertomancerConfig
    from cryptography.hazmat.primitives import serialization
    from cryptography.hazmat.primitives.asymmetric import rsa

    year = datetime.date.today().year

    def certificate(issuer, usage, *extensions, years=(year - 1, year + 2)):
        first, last = (f"{own}-01-01T00:00:00+0000" for own in years)
        uses = {"id": "key_usage", "smart-value": {"schema": "key-usage", "params": [usage]}}
        validity = {"valid-from": first, "valid-to": last}
        return {"issuer": issuer, "validity": validity, "extensions": [uses, *extensions]}

    is_authority = {"id": "basic_constraints", "critical": True, "value": {"ca": True}}
    is_clock = {"id": "extended_key_usage", "critical": True, "value": ["time_stamping"]}
    certificates = {
        "root": certificate("root", "key_cert_sign", is_authority),
        "lab": certificate("root", "digital_signature"),
        "stranger": certificate("stranger", "digital_signature"),
        "clock": certificate("root", "digital_signature", is_clock),
        "lapsed": certificate("root", "digital_signature", years=(year - 3, year - 2)),
    }
    form = (serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8)
    for name in certificates:
        key = rsa.generate_private_key(65537, 2048)
        write(folder / f"{name}.pem", key.private_bytes(*form, serialization.NoEncryption()))
    entities = {name: {"common-name": f"Example {name}"} for name in certificates}
    settings = {
        "keysets": {"all": {"keys": {name: {"path": f"{name}.pem"} for name in certificates}}},
        "pki-architectures": {
            "example": {"keyset": "all", "entities": entities, "certs": certificates}
        },
    }
    authority = CertomancerConfig(settings, str(folder)).get_pki_arch(ArchLabel("example"))
    for name in certificates:
        write(folder / f"{name}.cer", authority.get_cert(CertLabel(name)).dump())
        write(folder / f"{name}.p12", authority.package_pkcs12(CertLabel(name), password=b"secret"))
