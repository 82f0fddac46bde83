import pytest

from agent.broker.naming.making import check_recipe, make_part
from agent.broker.naming.names import entrant, entrants, rival_entrant, short_labels, told_apart
from agent.broker.naming.recipes import PRESETS, Part, Recipe, parse_recipe
from agent.broker.parts import BUILT_IN
from strategies import fake_load, fake_prices, fake_view


def test_enhanced_differs_from_baseline_only_in_prices_and_bidding():
    baseline, enhanced = PRESETS["baseline"], PRESETS["enhanced"]
    assert (enhanced.load, enhanced.retail) == (baseline.load, baseline.retail)


@pytest.mark.parametrize(
    ("text", "recipe"),
    [
        ("enhanced:price=yesterday", Recipe("yesterday", "profile", "learned", "fixed")),
        (
            "baseline:load=a.b:C,retail=cost-plus",
            Recipe("yesterday", "a.b:C", "random", "cost-plus"),
        ),
        ("wholesale=mine:Mine", Recipe("llwnn-market", "profile", "mine:Mine", "fixed")),
        (
            "baseline:retail=n:D(a=1,b=',load=)'),load=./bob's.py:L",
            Recipe("yesterday", "./bob's.py:L", "random", "n:D(a=1,b=',load=)')"),
        ),
    ],
)
def test_overrides(text, recipe):
    assert parse_recipe(text) == recipe


@pytest.mark.parametrize(
    ("text", "source", "name", "parameters"),
    [
        ("cost-plus", None, "cost-plus", {}),
        ("fixed(x='a:b(1)')", None, "fixed", {"x": "a:b(1)"}),
        (
            "night:Discount(rate=0.3, hours=(22, 6),)",
            "night",
            "Discount",
            {"rate": 0.3, "hours": (22, 6)},
        ),
        ("./my (2).py:Mine(on=True,n=-1e3)", "./my (2).py", "Mine", {"on": True, "n": -1000}),
    ],
)
def test_parts_and_their_parameters(text, source, name, parameters):
    part = Part.parse(text)
    assert (part.source, part.name, part.parameters) == (source, name, parameters)


@pytest.mark.parametrize(
    ("name", "label", "text", "is_outside"),
    [
        ("full", "full", "full", False),
        ("mine@full:retail=fixed", "mine", "full:retail=fixed", False),
        ("full@baseline", "full", "baseline", False),
        ("my team: v2@tuc-tac.JAR", "my team: v2", "tuc-tac.JAR", True),
        ("a.jar --config x", "a.jar --config x", "a.jar --config x", True),
        ("tuc@run:ssh me@host go", "tuc", "ssh me@host go", True),
        ("run:java @options", "run:java @options", "java @options", True),
        ("retail=n:D(x='a@b.jar')", "retail=n:D(x='a@b.jar')", "retail=n:D(x='a@b.jar')", False),
    ],
)
def test_labels_jars_and_commands(name, label, text, is_outside):
    found = entrant(name)
    assert (found.label, found.text, found.is_outside) == (label, text, is_outside)


@pytest.mark.parametrize(
    "command", ["java @options -jar x.jar", "ssh me@host x.jar", "./v@2/run.sh", "nonesuch"]
)
def test_a_rivals_command_needs_no_run_and_may_hold_an_at(command):
    found = rival_entrant(command)
    assert (found.label, found.text, found.is_outside) == (command, command, True)


@pytest.mark.parametrize("name", ["tuc@tuc.jar", "our team@run:sh x", "run:sh", "full", "m@full"])
def test_a_rival_may_be_named_like_any_broker(name):
    assert rival_entrant(name) == entrant(name)


def test_a_file_with_an_at_in_its_name_has_no_label(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "team@2.jar").touch()
    assert entrant("team@2.jar").text == rival_entrant("team@2.jar").text == "team@2.jar"


@pytest.mark.parametrize(
    ("names", "shown"),
    [
        (["/a/b/tuc.jar", "x.jar --fast", "me@/a/me.jar"], ["tuc.jar", "x.jar --fast", "me"]),
        (["run:java -Xmx2g -jar '/a/my broker.jar'"], ["my broker.jar"]),
        (["run:sh -c 'cd ~/team && ./run.sh {args}'", "run:/opt/go"], ["run.sh", "go"]),
        (["/a/old/b.jar", "/a/new/b.jar", "b.jar"], ["old/b.jar", "new/b.jar", "b.jar"]),
        (["/a/b.jar -x", "/a/b.jar -y"], ["/a/b.jar -x", "/a/b.jar -y"]),
        (["full:retail=./a/b.py:C"], ["full:retail=./a/b.py:C"]),
    ],
)
def test_an_outside_broker_goes_by_the_shortest_name_that_is_its_own(names, shown):
    assert list(short_labels(entrants(names)).values()) == shown


def test_labels_are_told_apart_even_from_those_that_look_numbered():
    assert told_apart(["a", "a #2", "a"]) == ("a", "a #2", "a #3")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("enchanted", "use one of baseline, enhanced, full, paper, a jar, or run:COMMAND"),
        ("@full", "a label, before the @, has 1 to 100 characters"),
        ("full:prize=ridge", "cannot read 'prize=ridge'"),
        ("full:price=oracle", "unknown price 'oracle'.*llwnn-market.*ridge"),
        ("wholesale=no_such_module:X", "No module named 'no_such_module'"),
        ("wholesale=fractions:Fraction", r"no method orders\(\)"),
        ("wholesale=./absent.py:X", "there is no file .*absent.py"),
        ("wholesale=mine.py", "use a name, module:Class or FILE.py:Class"),
        ("retail=fixed(margn=1)", "'margn'; its parameters are margin, overhead_per_mwh"),
        ("retail=fixed(margin='high')", "margin of fixed is a number, not 'high'"),
        ("retail=fixed(margin=1e999)", "margin of fixed is a number, not inf"),
        ("price=llwnn-market(memory_days=1.5)", "is a whole number"),
        ("load=regression(penalty=0)", "penalty must be above 0"),
        ("price=ridge(penalty=1)", "ridge takes no parameters"),
        ("retail=fixed(0.3)", "give them as key=value"),
        ("retail=fixed(margin=1,margin=2)", "given twice"),
        ("retail=fixed(margin=0.1..0.5)", "a range is for wavetac tune"),
        ("retail=fixed(margin=print(1))", "cannot read the parameter margin="),
        ("retail=fixed(margin=1", "not closed"),
        ("retail=fixed(margin=" + "-" * 5000 + "1)", "at most 2,000 characters"),
    ],
)
def test_mistakes_are_named_before_any_game(text, message, capsys):
    with pytest.raises(ValueError, match=message):
        check_recipe(entrant(text).recipe)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("role", "text"),
    [
        ("wholesale", "paper(first_share=0.5)"),
        ("wholesale", "random(highest_per_mwh=200)"),
        ("wholesale", "ladder(outbid=0.1)"),
        ("retail", "fixed(margin=0.1)"),
        ("retail", "time-of-use(peak_premium=0.4)"),
        ("retail", "cost-plus(least_margin=1e6)"),
    ],
)
def test_a_parameter_changes_how_one_of_our_parts_plays(role, text):
    def moves(name):
        part = make_part(role, Part.parse(name), 0, "cpu", {})
        act = part.orders if role == "wholesale" else part.moves
        return list(act(fake_view(), fake_prices(dump_chance=0.5), fake_load()))

    plain = text.partition("(")[0]
    assert plain in BUILT_IN[role]
    assert moves(plain) == moves(f"{plain}()") != moves(text)
