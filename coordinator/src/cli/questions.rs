//! The values that a task asks for with a `?`.

use std::fmt;

use forthwith_forth::Reading;
use forthwith_search::Report;
use serde::Serialize;
use serde_json::Value;

use super::programs::interpreter_of;

/// A question and its answer, signed or unsigned as the task's text is.
#[derive(Serialize)]
pub struct Asked {
    inputs: Vec<i64>,
    /// `None` where there are none. An output past 64 bits is text.
    outputs: Option<Vec<Value>>,
}

/// The explanation answers, since it does not overflow, and the program only where that has not.
pub fn answered(reading: &Reading, report: &Report) -> Vec<Asked> {
    let Some(interpreter) = interpreter_of(report).ok().filter(|_| report.passed == report.items) else {
        return Vec::new();
    };
    let of_cell = |&cell: &i32| Value::from(reading.value_of(cell));
    let of_text = |text: &String| match text.parse::<i64>() {
        Ok(number) => i32::try_from(number).map_or(number.into(), |cell| of_cell(&cell)),
        Err(_) => text.as_str().into(),
    };
    let answer = |(number, inputs): (usize, &Vec<i32>)| Asked {
        inputs: inputs.iter().map(|&cell| reading.value_of(cell)).collect(),
        outputs: match report.explanation.as_ref().and_then(|explanation| explanation.asked.get(number)) {
            Some(explained) => explained.as_ref().map(|outputs| outputs.iter().map(of_text).collect()),
            None => interpreter.run(inputs).ok().map(|outputs| outputs.iter().map(of_cell).collect()),
        },
    };
    reading.questions.iter().enumerate().map(answer).collect()
}

impl fmt::Display for Asked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let inputs = self.inputs.iter().map(i64::to_string).collect::<Vec<_>>().join(" ");
        let Some(outputs) = &self.outputs else {
            return write!(f, "Asked: {inputs} has no value, or one that takes too long to compute");
        };
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
        write!(f, "Asked: {inputs} -> {}", outputs.iter().map(text).collect::<Vec<_>>().join(" "))
    }
}
