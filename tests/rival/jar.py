"""Builds MinimalRival.java into a jar that knows nothing of wavetac."""

import os
import subprocess
from pathlib import Path

from bridge.jvm import QUICK_COMPILER_ONLY
from bridge.toolchain import find_jdk, libraries

LIGHT_JAVA = f"{QUICK_COMPILER_ONLY} -XX:+UseSerialGC"


def official_jars(module):
    return [jar for jar in libraries(module) if not jar.name.startswith("shared-")]


def build_rival(folder):
    tools, jars = find_jdk().java.parent, official_jars("broker")
    source, classes = Path(__file__).with_name("MinimalRival.java"), folder / "classes"
    classpath = os.pathsep.join(map(str, jars))
    compiler = [tools / "javac", f"-J{QUICK_COMPILER_ONLY}", "-proc:none"]
    subprocess.run([*compiler, "-cp", classpath, "-d", classes, source], check=True)
    manifest, jar = folder / "manifest.txt", folder / "their broker.jar"
    manifest.write_text(
        "Main-Class: org.powertac.samplebroker.core.BrokerMain\n"
        "Class-Path: " + "\n  ".join(library.as_uri() for library in jars) + "\n"
    )
    subprocess.run([tools / "jar", "cfm", jar, manifest, "-C", classes, "."], check=True)
    return jar
