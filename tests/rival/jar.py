"""Builds the rivals in this folder into a jar that knows nothing of wavetac."""

import os
import shutil
import subprocess
from pathlib import Path

from bridge.jvm import QUICK_COMPILER_ONLY
from bridge.toolchain import find_jdk, find_maven, libraries

LIGHT_JAVA = f"{QUICK_COMPILER_ONLY} -XX:+UseSerialGC"


def official_jars(module):
    return [jar for jar in libraries(module) if not jar.name.startswith("shared-")]


def fetch_broker_core(release, folder):
    """With the libraries that it asks for, as another team's build would have them."""
    (folder / "pom.xml").write_text(
        "<project><modelVersion>4.0.0</modelVersion><groupId>team</groupId>"
        "<artifactId>broker</artifactId><version>1</version><dependencies><dependency>"
        f"<groupId>org.powertac</groupId><artifactId>broker-core</artifactId>"
        f"<version>{release}</version></dependency></dependencies></project>"
    )
    goal = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
    command = [find_maven(), "--batch-mode", "--quiet", goal, "-DincludeScope=runtime"]
    subprocess.run(command, cwd=folder, env=os.environ | {"MAVEN_OPTS": LIGHT_JAVA}, check=True)
    return sorted(folder.glob("target/dependency/*.jar"))


def build_rival(folder, release=None):
    tools = find_jdk().java.parent
    jars = official_jars("broker") if release is None else fetch_broker_core(release, folder)
    source, classes = Path(__file__).with_name("MinimalRival.java"), folder / "classes"
    classpath = os.pathsep.join(map(str, jars))
    compiler = [tools / "javac", f"-J{QUICK_COMPILER_ONLY}", "-proc:none"]
    compiler += [source.with_name("CarelessRival.java")]
    compiler += ["--release", "11"]  # the Spring of older releases cannot scan newer classes
    subprocess.run([*compiler, "-cp", classpath, "-d", classes, source], check=True)
    shutil.copy(source.with_name("log4j2.properties"), classes)
    manifest, jar = folder / "manifest.txt", folder / "their broker.jar"
    manifest.write_text(
        "Main-Class: org.powertac.samplebroker.core.BrokerMain\n"
        "Class-Path: " + "\n  ".join(library.as_uri() for library in jars) + "\n"
    )
    subprocess.run([tools / "jar", "cfm", jar, manifest, "-C", classes, "."], check=True)
    return jar
