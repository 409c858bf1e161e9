//! `read`, and what a task asks for with a `?`.

use serde_json::json;

use crate::Desk;

#[test]
fn a_task_is_printed_as_it_was_understood() {
    let desk = Desk::with(&[("side.csv", "x,1,2,3\ny,5,8,11\n"), ("block.txt", "1 4 9 16 25\n36 49 64 81 100\n")]);
    let items = "#T SIDE\n<in> 1 </in><out> 5 </out>\n<in> 2 </in><out> 8 </out>\n<in> 3 </in><out> 11 </out>\n";
    assert_eq!(desk.run("read side.csv").exits(0).says("one in each column").stdout, items);
    desk.run("read side.csv --radix 16").prints("<in> 3 </in><out> 17 </out>");
    desk.run("read block.txt").exits(2).says("--layout columns").says("--layout sequence");
    desk.run("read block.txt --layout sequence --offset 1").exits(0).prints("<in> 10 </in><out> 100 </out>");
}

#[test]
fn a_question_is_answered_and_unsigned_values_stay_unsigned() {
    let text = "f(0)=4294967295, f(1)=4294967294, f(7)=4294967288, f(4294967290)=5, f(100)=4294967195, f(9)=?";
    let desk = Desk::with(&[("t.txt", text)]);
    desk.run("submit t.txt --strategy full").exits(0).says("pattern of 32 bits").prints("Asked: 9 -> 4294967286");
    let result = desk.run("submit t.txt --strategy full --json").json();
    assert_eq!(result["asked"], json!([{ "inputs": [9], "outputs": [4_294_967_286_u32] }]));
}
