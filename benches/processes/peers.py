"""The other reasoners, and the commands that run them."""

import importlib.metadata
import shutil
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

import programs
from measure import Command

PACKAGES = {"sparq": "sparq-rdf", "Nemo": "nemo-python", "reasonable": "reasonable"}
NAMES = [*PACKAGES, "Jena"]
JARS = Path("/usr/share/java")
LIBRARIES = """jena-* commons-c* commons-io commons-lang3 commons-logging dexx* gson guava httpc*
    jackson-* jakarta.json* jsonld-java protobuf slf4j-api slf4j-nop thrift titanium-json-ld"""
ASSEMBLER = """@prefix ja: <http://jena.hpl.hp.com/2005/11/Assembler#> .
[] a ja:RDFDataset ; ja:defaultGraph [ a ja:InfModel ;
  ja:baseModel [ a ja:MemoryModel ; ja:content [ ja:externalContent <{data}> ] ] ;
  ja:reasoner [ ja:reasonerURL <http://jena.hpl.hp.com/2003/GenericRuleReasoner> ;
    ja:rulesFrom <{rules}> ] ] .
"""


@dataclass(frozen=True)
class Job:
    """What to reason over, as each system is told it."""

    title: str
    data: Path
    options: list[str | Path]
    rules: str
    sparq_profile: str | None = None
    is_users_program: bool = False


def version(name: str) -> str | None:
    """Nothing, if the peer is not installed."""
    if name == "Jena":
        jars = sorted(JARS.glob("jena-cmds-*.jar")) if shutil.which("java") else []
        return jars[-1].stem.removeprefix("jena-cmds-") if jars else None
    try:
        return importlib.metadata.version(PACKAGES.get(name, name))
    except importlib.metadata.PackageNotFoundError:
        return None


def commands(name: str, job: Job, folder: Path, closure: Path) -> tuple[Command, Command] | None:
    """The command to time and the one that writes `closure`, if the peer can do the job."""

    def rule_file(syntax: str) -> Path:
        path = folder / f"peer.{syntax}"
        is_nemos = syntax == "rls"
        lines = (
            programs.render_for_nemo(job.rules) if is_nemos else programs.render(job.rules, syntax)
        )
        path.write_text("\n".join(lines) + "\n")
        return path

    if name == "Jena":
        return jena(job.data, rule_file("rules"), folder, closure)
    program = {
        "sparq": rule_file("n3") if job.is_users_program else job.sparq_profile,
        "Nemo": rule_file("rls"),
        "reasonable": "owl" if job.sparq_profile == "owl" else None,
    }[name]
    if program is None:
        return None
    timed: Command = [sys.executable, Path(__file__).with_name("peer.py"), name, job.data, program]
    return timed, [*timed, closure]


def jena(data: Path, rules: Path, folder: Path, closure: Path) -> tuple[Command, Command]:
    # Debian's build looks for these resources where they were before Jena moved them.
    moved = "org/apache/jena/ext/"
    with zipfile.ZipFile(JARS / "jena-core.jar") as jar:
        for entry in jar.namelist():
            if entry.startswith(f"{moved}xerces/") and entry.endswith(".properties"):
                target = folder / entry.removeprefix(moved)
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(jar.read(entry))
    assembler = folder / "jena.ttl"
    assembler.write_text(ASSEMBLER.format(data=data.resolve().as_uri(), rules=rules.as_uri()))
    jars = [jar for pattern in LIBRARIES.split() for jar in sorted(JARS.glob(f"{pattern}.jar"))]
    path = ":".join(map(str, [folder, *jars]))
    java: Command = ["java", "-XX:MaxRAMPercentage=60", "-cp", path]
    query: Command = [*java, "arq.sparql", "--desc", assembler]
    everything: Command = [*query, "--results=NT", "CONSTRUCT WHERE { ?s ?p ?o }"]
    return [*query, "ASK { ?s ?p ?o }"], ["sh", "-c", 'exec "$@" > "$0"', closure, *everything]
