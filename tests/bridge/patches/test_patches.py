"""Each patched class of the server, beside its original."""

import re
import subprocess
import zipfile
from collections import Counter
from pathlib import Path

import pytest

from bridge.jvm import QUICK_COMPILER_ONLY
from bridge.toolchain import classpath, find_jdk, java_build

pytestmark = pytest.mark.server

ORIGINAL, PATCHED = ("server",), ("patches", "server")
TEXT = re.compile(r"StringBuilder\.append|\.toString:|String\.format|makeConcatWithConstants")


def stand_ins():
    sources = "".join(path.read_text() for path in java_build().glob("patches/src/**/*.java"))
    return set(re.findall(r"@Replaces\([^)]*\)\s+(?:public )?static \S+ (\w+)\(", sources))


def test_each_stand_in_answers_and_fails_as_the_original_does(tmp_path):
    source, jdk = Path(__file__).with_name("PatchedMethods.java"), find_jdk()
    compiler = [jdk.java.with_name("javac"), f"-J{QUICK_COMPILER_ONLY}", "-proc:none"]
    subprocess.run([*compiler, "-cp", classpath(*ORIGINAL), "-d", tmp_path, source], check=True)

    def answers(modules):
        command = [jdk.java, QUICK_COMPILER_ONLY, "-cp", f"{classpath(*modules)}:.", source.stem]
        return subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()

    original = answers(ORIGINAL)
    assert answers(PATCHED) == original
    assert {line.split()[0] for line in original if "Exception" not in line} == stand_ins()


def calls(modules, classes):
    """What each method calls, and which fields it writes."""
    javap = [find_jdk().java.with_name("javap"), f"-J{QUICK_COMPILER_ONLY}", "-p", "-c"]
    code = subprocess.check_output([*javap, "-cp", classpath(*modules), *classes], text=True)
    methods = re.split(r"\n(?=  \S)", code)
    step = re.compile(r"(?:invoke|put)\w+ .*// (.*)")
    return [(method.splitlines()[0], step.findall(method)) for method in methods]


def test_all_other_methods_lose_nothing_but_the_building_of_text():
    with zipfile.ZipFile(java_build() / "patches/target/patched-classes.jar") as jar:
        classes = [name.removesuffix(".class") for name in jar.namelist()]
    replaced, lost = stand_ins(), Counter()
    pairs = zip(calls(ORIGINAL, classes), calls(PATCHED, classes), strict=True)
    for (heading, original), (_, patched) in pairs:
        if not any(f" {name}(" in heading for name in replaced):
            kept = [
                [step for step in each if not TEXT.search(step)] for each in (original, patched)
            ]
            assert kept[0] == kept[1], heading
            lost[heading.split("(")[0].split()[-1]] += len(original) - len(patched)
    hot = ("generateOrders", "adjustCapacityForPopulationRatio", "handleMessage", "findByInstant")
    assert [method for method in hot if not lost[method]] == []
    assert not lost["toString"]
