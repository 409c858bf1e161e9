//! A library of genes that is written in standard Forth.

use std::collections::BTreeMap;

use forthwith_language::text::shown;
use forthwith_language::{Listing, Op, Program, TextError, Word, effect};

use crate::read::file::read_file;
use crate::read::{has_words_of_the_paper, with_plain_spaces};
use crate::{Code, Machine, to_listing};

/// The same library in the paper's dialect, with 32-bit cells: a gene for each definition, and then the lines that
/// name groups of genes. `None` for a text that has words of the paper's dialect.
pub fn library_in_paper_dialect(text: &str, machine: Machine) -> Option<Result<String, TextError>> {
    (!has_words_of_the_paper(text)).then(|| translate(&with_plain_spaces(text), machine))
}

fn translate(text: &str, machine: Machine) -> Result<String, TextError> {
    let file = read_file(text, machine)?;
    // A gene with the name of one of the paper's words would hide it from the genes after it.
    let gene_name = |name: &str| if Word::from_name(name).is_some() { format!("{name}_") } else { name.into() };
    let mut lines = Vec::new();
    for defined in &file.defined {
        let index = defined.index.clone()?;
        let refusal = |cause: String| {
            let line = file.definitions[index].label_of(0).map_or(1, |label| label.place);
            TextError { line, cause: format!("{} cannot be a gene: {cause}", shown(&defined.name)) }
        };
        let ops = to_listing(&Code::of(&file.definitions, index), machine)?.ops();
        if ops.contains(&Op::Word(Word::Pick)) || ops.contains(&Op::Word(Word::Roll)) {
            return Err(refusal("it works on more than the top 5 cells, with those of the return stack".into()));
        }
        effect(&ops).map_err(|invalid| refusal(invalid.to_string()))?;
        let program = Program::assemble(&ops).ok_or_else(|| refusal("a jump in it passes 127 bytes".into()))?;
        lines.push(Listing::from(program).text(&gene_name(&defined.name)));
    }

    let is_gene = |word: &str| file.defined.iter().any(|defined| defined.name.to_uppercase() == word.to_uppercase());
    let mut outside = BTreeMap::<usize, Vec<&str>>::new();
    file.unused.iter().for_each(|token| outside.entry(token.line).or_default().push(&token.text));
    // Other lines, such as `3 4 NORM .`, only try the definitions.
    let is_word = |word: &str| is_gene(word) || Word::from_name(word).is_some();
    let is_group =
        |words: &&Vec<&str>| is_word(words[0]) && words.iter().all(|word| is_word(word) || word.parse::<u32>().is_ok());
    for group in outside.values().filter(is_group) {
        let names = group.iter().map(|&word| if is_gene(word) { gene_name(word) } else { word.into() });
        lines.push(names.collect::<Vec<_>>().join(" "));
    }
    Ok(lines.join("\n"))
}
