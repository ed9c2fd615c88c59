"""The Transim language. At the default 20 MHz, 20 cycles are a microsecond."""
import random

import pytest
from command import EXAMPLES, SANITIZED, flitloom, refusal, results
from programs import PROGRAMS, printed


def test_expressions_and_procedures(program):
    found = results(program("""
        INTC k IS 3:
        [2][k] INT table:
        PROC fill([] INT row, VAL INT value, INT count)
          SEQ i = 0 FOR k
            row[i] := value + i
            count := count + 1
        :
        INT a,
            b:
        SEQ | main {
        a := 1; b := -7
        fill(table[a], 10 * a, table[0][a])
        OUTSTRM ! table[1][2], table[0][1], b / 2, b REM 2, 1 + 2 * k, a << 4, 6 >< k, ~a
        IF
          IF i = 0 FOR k
            (a = 0 AND 1 / (a - 1) = 0) OR NOT table[1][i] < 11
              OUTSTRM ! i
          TRUE
            OUTSTRM ! 99
        }"""))
    assert printed(found) == ["12 3 -3 -1 7 16 5 -2", "1"]


def test_a_rendezvous_starts_when_both_are_ready(program):
    found = results(program("""
        CHAN OF ANY c:
        PLACED PAR
          SEQ | a
            SERV(100)
            c ! 42 | 50
            NOTE(sent it)
          INT x:
          SEQ | b
            SERV(400, 50)
            c ? x
            DEVICE ! x | 20
            OUTSTRM ! x
        NODE
          NODE one : SPD = 10, ECD = 3, LS = 80
          NODE two : SPD = 20, ECD = 1, ECS = 20, EF = 4
        MAP
          MAP two : b
          MAP one : a"""))
    # b is ready at 30, the message takes 3 + 50 / 10, and the device 1 + 20 / 20.
    assert (found["time_us"], found["speedup"], found["efficiency"]) == (40, 1, 0.5)
    assert (found["notes"], found["output"]) == (["38 us a: sent it"], ["b: 42"])
    assert found["processes"]["channel_us"] == [20, 0]
    assert found["processes"]["external_us"] == [8, 10]
    assert (found["channels"]["sender_waits_us"], found["channels"]["transfers_us"]) == ([20], [8])


def test_priorities_and_time_slices(program):
    found = results(program("""
        PRI PAR
          SEQ | high
            WAIT(60)
            SERV(200)
            NOTE()
          SEQ | first
            SERV(300)
            NOTE()
          SEQ | second
            SERV(100)
            NOTE()
        NODE cpu : TSL = 100"""))
    # first 0-3, high 3-13, first 13-15, second 15-20, first 20-30.
    assert found["notes"] == ["13 us high: ", "20 us second: ", "30 us first: "]


def test_internal_channels_and_links(program):
    found = results(program("""
        [2] CHAN OF ANY c:
        PLACED PAR i = 0 FOR 3
          INT x:
          SEQ | p
            IF
              i > 0
                c[i - 1] ? x
              TRUE
                SKIP
            NOTE()
            IF
              i < 2
                c[i] ! 0 | 80
              TRUE
                SKIP
        NODE i = 0 FOR 2
          NODE n : ICD = 1, ICS = 80
        LINK n[0], n[1] : LS = 8, ECD = 0.5
        MAP n[0] : p[0], p[1]
        MAP n[1] : p[2]"""))
    assert found["notes"][1:] == ["2 us p[1]: ", "82.5 us p[2]: "]


def test_alt_takes_the_first_ready_guard_and_a_server_may_stay(program):
    found = results(program("""
        [3] CHAN OF ANY c:
        PLACED PAR i = 0 FOR 3
          SEQ | client
            WAIT(20 * (i / 2))
            c[2 - i] ! i | 25
        INT x:
        SEQ | server
          ALT
            c[0] ? x
              OUTSTRM ! 99
            TRUE & SKIP
              SKIP
          WHILE TRUE
            PRI ALT i = 0 FOR 3
              (i >= 0) & c[i] ? x
                OUTSTRM ! x"""))
    assert (found["status"], printed(found), found["time_us"]) == ("ok", ["1", "2", "0"], 30)


def test_a_pipeline_by_formula_and_its_constants(tmp_path):
    # A stage in the middle receives, computes and sends: 15 + 100 + 15 us for each item.
    assert results(PROGRAMS / "pipeline.tsm", "P=6", "items=3")["time_us"] == 675 + 2 * 130
    done = flitloom("sweep", PROGRAMS / "pipeline.tsm", "P=2,8", "--out", tmp_path)
    assert done.stdout.splitlines()[1].endswith("P=2")
    assert "no such INTC" in refusal(PROGRAMS / "pipeline.tsm", "stages=2")


def test_an_ambiguous_constant_is_refused(program):
    assert "n or N" in refusal(program("INTC n = 1, N = 2:\nSKIP"), "N=3")


def test_an_included_file_is_part_of_a_sweep(program, tmp_path):
    main = program('#include "part.tsm"\nSERV(cycles)')
    for cycles in (20, 40):
        program(f"INTC cycles = {cycles}:", "part.tsm")
        text = flitloom("sweep", main, "--out", tmp_path / "out").stdout
        assert text.splitlines()[1].split()[1] == str(cycles // 20)


def test_a_deadlock_says_who_waits_for_what(program):
    path = program("[2] CHAN OF ANY c:\nPLACED PAR i = 0 FOR 2\n  SEQ | p\n    c[i] ! 0")
    assert results(path, status=3)["blocked"] == [
        f"p[{i}] waits for a receiver on c[{i}] at {path}:4" for i in (0, 1)]


def test_an_endless_program_ends_at_the_limit(program):
    found = results(program("WHILE TRUE\n  SERV(30)"), "program.limit_us=10")
    assert (found["status"], found["time_us"], found["speedup"]) == ("limit", 10, 1)


@pytest.mark.parametrize("text, words", [
    ("INT x:\nx := (1 +* 2)", "own.tsm:2:10: expected a value\n  x := (1 +* 2)\n           ^"),
    ("INT x:\nx := TRUE", ":2:6: expected an INT"),
    ("WHILE 1\n  SKIP", ":1:7: expected a BOOL"),
    ("SERV(y)", "'y' is not declared"),
    ("INTC k = 1:\nk := 2", "cannot be assigned"),
    ("SEQ\n    SKIP\n  SKIP", ":3:3: this line's indentation"),
    ("SEQ\n\tSKIP", "tabs"),
    ('INCLUDE "absent"', "no such file"),
    ("SKIP\nNODE a : SPD = 0", "SPD must be from"),
    ("SEQ | p\n  SKIP\nMAP a : p", "no NODE a"),
    ("[3] INT a:\nSEQ | p\n  SEQ i = 0 FOR 4\n    a[i] := 0", ":4: process p at 0 us: the index 3"),
    ("INT x:\nSEQ | p\n  x := 1 / x", ":3: process p at 0 us: division by zero"),
    ("SERV(-1)", "negative"),
    ("IF\n  FALSE\n    SKIP", "no condition"),
    ("WHILE TRUE\n  WAIT(0)", "never lets time pass"),
    ("SERV(" + "(" * 5000, "nest at most 200"),
    ("".join(" " * depth + "SEQ\n" for depth in range(99)), "nest at most 64"),
    ("[99999][99999][99999][99999] INT a:", "2^26 words"),
    ("PLACED PAR i = 0 FOR 100000\n  SKIP", "from 0 to 65536"),
    ("", "no process"),
], ids=range(20))
def test_mistakes_are_named(text, words, program):
    assert words in refusal(program(text), "program.timeless_loops=1000")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_other_editors(encoding, tmp_path):
    text = (PROGRAMS / "pipeline.tsm").read_text().replace("\n", "\r\n")
    (tmp_path / "a.TSM").write_bytes(text.encode(encoding))
    assert results(tmp_path / "a.TSM") == results(PROGRAMS / "pipeline.tsm")


def test_damaged_programs_never_crash(program):
    draw = random.Random(8)
    texts = [path.read_text() for path in sorted(PROGRAMS.glob("*.tsm"))]
    words = [word for text in texts for word in text.split()] + list("[](){}|&!?:;,\n\"")
    for _ in range(20 if SANITIZED else 150):
        parts = draw.choice(texts).replace("P = 64", "P = 2").split(" ")
        for _ in range(draw.randint(1, 2)):
            parts[draw.randrange(len(parts))] = draw.choice(words)
        done = flitloom("run", program(" ".join(parts)), "program.limit_us=200",
                        "program.timeless_loops=10000")
        assert done.returncode in (0, 2, 3), done.stderr


def test_relaxed_is_only_for_programs():
    assert "race-free" in refusal(EXAMPLES / "torus16.toml", "--engine", "relaxed")


def test_a_time_slice_outlasts_interruptions(program):
    found = results(program("""
        PRI PAR
          SEQ i = 0 FOR 200
            WAIT(300)
          PAR
            SERV(100000)
            SEQ
              SERV(1000)
              OUTSTRM ! CLOCK()
        NODE n : TSL = 1000"""))
    assert printed(found) == ["2000"]


def test_a_server_s_own_branches_do_not_excuse_its_deadlock(program):
    found = results(program("""
        CHAN OF ANY c:
        INT x:
        WHILE TRUE
          PAR
            SERV(1)
          c ? x"""), status=3)
    assert found["status"] == "deadlock"


@pytest.mark.parametrize("ends", ["a, b", "b, a"])
def test_what_a_link_leaves_out_is_the_worse_end_s(ends, program):
    assert results(program(f"""
        CHAN OF ANY c:
        INT x:
        c ! 1 | 1000
        c ? x
        NODE a : ECD = 1, ECS = 100
        NODE b : ECD = 50, ECS = 1
        LINK {ends} : ECD = 2"""))["time_us"] == 2 + 1000
