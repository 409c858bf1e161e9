//! The second answer to a solved task: what its program computes, as a person would write it.

use forthwith_flow::{Explainer, Export, Language};
use forthwith_language::{Item, Listing, Task};
use forthwith_spine::Options;
use forthwith_spine::evidence::is_sequence;
use forthwith_synthesis::Description;
use serde::{Deserialize, Serialize};

const NEXT_TERMS: usize = 5;

/// What an answer computes, for people. Its numbers are text, since they have any size.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Explanation {
    /// One line, unless it holds a loop that has no notation of its own.
    pub formula: String,
    /// A file that needs only the standard library. Its last function is the answer.
    pub python: String,
    /// The same in C, with 32-bit integers.
    pub c: Option<String>,
    /// The same in Rust, with 32-bit integers.
    pub rust: Option<String>,
    /// The names of the genes that it uses, in capitals.
    pub genes: Vec<String>,
    /// For a sequence: the terms after the last that was given.
    pub next: Vec<String>,
    /// The outputs for each of [`Options::asked`], where it has any.
    pub asked: Vec<Option<Vec<String>>>,
    /// For one input: the one above the items' from which the program needs more than 32 bits.
    pub overflows_from: Option<i32>,
    /// Or the one from which the program is another function.
    pub differs_from: Option<i32>,
}

impl Explanation {
    /// From the program's description if it has one, and else from the program. `items` are those that were searched.
    pub(crate) fn new(
        task: &Task,
        items: &[Item],
        options: &Options,
        program: &Listing,
        description: Option<&Description>,
    ) -> Option<Explanation> {
        let is_sequence = task.items.len() > 1 && is_sequence(task.items.iter().map(|item| &item.inputs[..]));
        let inputs = items.first()?.inputs.len();
        let greatest = task.items.iter().filter_map(|item| item.inputs.last().copied()).max();
        let greatest = greatest.filter(|_| inputs == 1 && !options.whole_domain);
        let last = options.large_terms.iter().map(|term| term.0).chain(greatest).max().filter(|_| is_sequence);
        let later = std::iter::successors(last, |index| index.checked_add(1)).skip(1).take(NEXT_TERMS);
        let asked: Vec<Vec<i32>> = options.asked.iter().cloned().chain(later.map(|index| vec![index])).collect();

        let explainer = Explainer::new(&task.name, items).comment(&task.comment).columns(&options.names);
        let mut explainer = explainer.sequence(is_sequence).asking(&asked);
        if let Some(greatest) = greatest {
            explainer = explainer.beside(program, greatest);
        }
        let described = description.and_then(|description| {
            Some((
                explainer.description(&description.outputs)?,
                Export::description(&description.outputs, inputs, &task.name),
            ))
        });
        let decompiled = || Some((explainer.program(program).ok()?, Export::new(program, &task.name).inputs(inputs)));
        let (explained, export) = described.or_else(decompiled)?;

        let names = format!("{} -> ...", explainer.parameters(inputs).join(","));
        let export = export.comment(if options.names.is_empty() { &task.comment } else { &names });
        let mut values = explained.values;
        let next = values.split_off(options.asked.len()).into_iter().map_while(|outputs| outputs?.pop()).collect();
        let parting = |is_overflow: bool| explained.parting.filter(|parting| parting.is_overflow == is_overflow);
        Some(Explanation {
            c: export.to(Language::C).ok(),
            rust: export.to(Language::Rust).ok(),
            next: if items[0].outputs.len() == 1 { next } else { Vec::new() },
            asked: values,
            overflows_from: parting(true).map(|parting| parting.input),
            differs_from: parting(false).map(|parting| parting.input),
            formula: explained.formula,
            python: explained.python,
            genes: explained.genes,
        })
    }
}
