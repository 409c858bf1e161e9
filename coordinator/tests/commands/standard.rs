//! Standard Forth, and other widths, in the commands that take a program or a task.

use crate::{Desk, tst};

#[test]
fn a_standard_program_runs_and_is_checked() {
    let text = ": triangle ( n -- sum )\n  0 swap 1+ 0 do i + loop ;\n4 triangle .";
    let desk = Desk::with(&[("p.fs", text), ("t.tst", &tst("T", 0..9, |n| n * (n + 1) / 2))]);
    desk.run("run p.fs 4").exits(0).prints("10\n").says("line 3: words outside definitions are not run");
    desk.run("check p.fs t.tst").exits(0).prints("9/9");
    desk.run("run p.fs").exits(1).says("after line 2: 0: stack underflow");
    desk.run("run p.fs 4 --dialect paper").exits(2);
}

#[test]
fn a_text_of_both_dialects_gets_a_note_only_where_they_differ() {
    let desk = Desk::with(&[("relu.fs", ": relu dup 0> and ;"), ("same.fs", ": same = 0= 0= dup * ;")]);
    assert_eq!(desk.run("run relu.fs 6").says("give --dialect standard").stdout, "0\n");
    assert_eq!(desk.run("run relu.fs 6 --dialect standard").stdout, "6\n");
    assert_eq!(desk.run("run same.fs 6 6").exits(0).stderr, "");
}

#[test]
fn the_width_and_the_division_can_be_chosen() {
    let desk = Desk::with(&[("cube.fs", ": CUBE DUP DUP * * ;"), ("half.fs", ": half 2 / ;")]);
    let cubes = ["16", "32", "64", "exact"].map(|bits| desk.run(&format!("run cube.fs 3001 --bits {bits}")).stdout);
    assert_eq!(cubes, ["28137\n", "1257205225\n", "27027009001\n", "27027009001\n"]);
    desk.run("run cube.fs 10000000000 --bits exact").prints(&format!("1{}\n", "0".repeat(30)));
    desk.run("run cube.fs 2147483648").exits(2).says("does not fit in 32-bit cells");
    desk.run("run half.fs -7").prints("-4").says("floored");
    desk.run("run half.fs -7 --division symmetric").prints("-3");
}

#[test]
fn an_export_reads_back_as_the_same_function() {
    let programs = [": F DUP 0> SWAP 0< - ;", ": F GOTO 4 SWAP OVER % DUP IF -5 DROP ;", ": f 0 max 7 mod ;"];
    for program in programs {
        let desk = Desk::with(&[("p.fs", program)]);
        desk.write("q.fs", &desk.run("export p.fs --to forth").exits(0).stdout);
        desk.run("prove p.fs q.fs --range=-99..99").exits(0);
    }
}

#[test]
fn a_stack_effect_is_a_task() {
    let desk = Desk::with(&[]);
    let effect = ["submit", "--effect", "( a b c d -- c d a b )"];
    desk.run_with(&effect, "").exits(0).prints(": SHUFFLE 3ROLL 3ROLL ;").prints("Known to be shortest");
    desk.run_with(&[&effect[..], &["--dialect", "standard"]].concat(), "").exits(0).prints(": SHUFFLE 2SWAP ;");
    desk.run_with(&["submit", "--effect", "( a -- b )"], "").exits(2).says("`b` is none of the inputs");
}

#[test]
fn a_library_may_be_standard_forth() {
    let task = tst("T", -20..20, |x| x.max(0) + 1000);
    let desk = Desk::with(&[("l.fs", ": lifted 0 max 1000 + ;"), ("m.fs", ": hello 1 emit ;"), ("t.tst", &task)]);
    desk.run("submit t.tst --strategy base --library l.fs --max-len 1").exits(0).prints(": T lifted ;");
    desk.run("submit t.tst --strategy genes --library m.fs").exits(2).says("line 1: unknown word `emit`");
}
