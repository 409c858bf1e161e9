//! A stack effect, such as `( a b c -- c a b )`, as a task.

use forthwith_language::MAX_DEPTH;
use forthwith_language::text::shown;
use rand::Rng;

/// Enough items, with cells of every size, that no arithmetic fits them by chance.
const ITEMS: usize = 48;

/// A rearrangement of the cells on top of the stack.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shuffle {
    inputs: Vec<String>,
    /// Which input each output is.
    outputs: Vec<usize>,
}

impl Shuffle {
    /// Reads a stack effect. The parentheses may be left out, and the names are in any letter case.
    pub fn parse(text: &str) -> Result<Shuffle, String> {
        let text = text.trim().replace(['\u{2014}', '\u{2013}', '\u{2192}'], "--").replace("->", "--");
        let inner = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(&text);
        let sides = inner.split_once("--").map(|(before, after)| (before, after.trim_start_matches('-')));
        let (before, after) = sides
            .filter(|(_, after)| !after.contains("--") && !inner.contains(['(', ')']))
            .ok_or("a stack effect is written as ( a b c -- c a b )")?;
        let names = |side: &str| side.split_whitespace().map(str::to_lowercase).collect::<Vec<_>>();
        let inputs = names(before);
        let outputs = names(after);
        if inputs.len().max(outputs.len()) > MAX_DEPTH {
            return Err(format!("more than {MAX_DEPTH} inputs or outputs, which is all that the stack holds"));
        }
        if let Some(index) = (1..inputs.len()).find(|&index| inputs[..index].contains(&inputs[index])) {
            return Err(format!("{} names two inputs: give each its own name", shown(&inputs[index])));
        }
        let source = |name: &String| {
            let index = inputs.iter().position(|input| input == name);
            index.ok_or_else(|| format!("the output {} is none of the inputs: a shuffle computes nothing", shown(name)))
        };
        let outputs = outputs.iter().map(source).collect::<Result<_, _>>()?;
        Ok(Shuffle { inputs, outputs })
    }

    /// How many cells it takes.
    pub fn inputs(&self) -> usize {
        self.inputs.len()
    }

    /// Which input each output is, deepest first.
    pub fn outputs(&self) -> &[usize] {
        &self.outputs
    }

    /// Standard words that do it, in the plainest way: they copy each output, and then remove the inputs.
    pub fn plain_words(&self) -> String {
        let depth = self.inputs.len();
        let copies = self.outputs.iter().enumerate().map(|(made, input)| format!("{} PICK", depth + made - 1 - input));
        let removals = (0..depth).map(|_| format!("{} ROLL DROP", self.outputs.len()));
        copies.chain(removals).collect::<Vec<_>>().join(" ")
    }

    /// The text of a `.tst` file with random items of it.
    pub fn task_text(&self, random: &mut impl Rng) -> String {
        let outputs: Vec<&str> = self.outputs.iter().map(|&index| self.inputs[index].as_str()).collect();
        let mut text = format!("#T SHUFFLE {} -> {}\n", self.inputs.join(","), outputs.join(","));
        for item in 0..if self.inputs.is_empty() { 1 } else { ITEMS } {
            let mut cell = || random.random::<i32>() >> (item % 4 * 6);
            let inputs: Vec<String> = self.inputs.iter().map(|_| cell().to_string()).collect();
            let outputs: Vec<&str> = self.outputs.iter().map(|&index| inputs[index].as_str()).collect();
            text += &format!("<in> {} </in><out> {} </out>\n", inputs.join(" "), outputs.join(" "));
        }
        text
    }
}
