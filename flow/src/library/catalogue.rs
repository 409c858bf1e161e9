//! The library as a list for people, from the comments of `genes.fs`.

use serde::Serialize;

use super::LIBRARY;
use crate::Operator;

/// What a user is told of a gene.
#[derive(Clone, Debug, Serialize)]
pub struct Entry {
    /// In Forth. In a formula it is the same in small letters.
    pub name: String,
    /// The heading that it stands under.
    pub family: &'static str,
    /// The names of its operands, deepest first.
    pub inputs: Vec<&'static str>,
    pub meaning: &'static str,
    /// The length of its body, with the definitions that it calls expanded.
    pub bytes: usize,
    /// That body after those definitions, as a file that can be run.
    pub program: String,
}

/// Every gene, in the order of the file.
pub fn catalogue() -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut family = "";
    let mut meaning = "";
    for line in LIBRARY.lines() {
        if let Some(heading) = line.strip_prefix("\\ ---- ") {
            family = heading;
        } else if let Some(comment) = line.strip_prefix("\\ ") {
            meaning = comment;
        } else if let Some((name, effect)) = line.strip_prefix(": ").and_then(|rest| rest.split_once(" ( "))
            && let Some(body) = Operator::from_name(name).and_then(|gene| gene.bodies().first())
        {
            let inputs = effect.split(' ').take_while(|&word| word != "--").collect();
            entries.push(Entry {
                name: name.into(),
                family,
                inputs,
                meaning,
                bytes: body.length(),
                program: body.text(name),
            });
        }
    }
    entries
}

#[test]
fn every_gene_is_listed_with_its_operands_and_a_program_that_reads_back() {
    let entries = catalogue();
    for &gene in Operator::ALL.iter().filter(|operator| operator.is_gene()) {
        let entry = entries.iter().find(|entry| Operator::from_name(&entry.name) == Some(gene));
        let entry = entry.unwrap_or_else(|| panic!("{gene:?} has no stack comment"));
        assert_eq!(entry.inputs.len(), gene.arity(), "{gene:?}");
        assert_eq!(entries.iter().filter(|other| other.meaning == entry.meaning).count(), 1, "{gene:?}");
        assert_eq!(forthwith_language::Listing::parse(&entry.program).unwrap().1.ops(), gene.bodies()[0].ops());
    }
}
