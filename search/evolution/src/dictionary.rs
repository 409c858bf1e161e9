//! The words and genes that are admissible at one moment, and their text.

use forthwith_language::{Gene, Genome, Listing, Op, Program, Word, effect};
use forthwith_spine::options::tables;
use forthwith_spine::settings::sort_unique;
use forthwith_spine::{Options, Refinement, Vocabulary};
use serde::{Deserialize, Serialize};

/// The words from which the selection of admissible words starts. The paper gives only their number; these are the
/// first eleven of the list that it prints after a selection, and the first of the language but for `NEG` and the deep
/// shuffles.
const MINIMAL: [Word; 11] = {
    use Word::*;
    [Goto, If, Const, Dup, Drop, Swap, Over, Rot, RotBack, Add, Sub]
};

/// Genes that it adds get names that no other word has, so a name always means one thing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Dictionary {
    pub vocabulary: Vocabulary,
    /// The library's groups, with the names that their genes have here.
    pub groups: Vec<Vec<(String, u32)>>,
    /// The genes that are answers to related tasks.
    related: Vec<u8>,
    /// Words that were dropped, which exploring cycles draw all the same.
    pub recalled: Vec<String>,
}

impl Dictionary {
    /// The vocabulary, with the library's genes and the related answers as far as the options use them.
    pub fn new(vocabulary: Vocabulary, options: &Options) -> Dictionary {
        let mut dictionary = Dictionary { vocabulary, groups: Vec::new(), related: Vec::new(), recalled: Vec::new() };
        if options.evolution.uses(Refinement::Library) {
            dictionary.add_library(&options.evolution.library, &options.evolution.groups);
        }
        if options.evolution.uses(Refinement::Related) {
            let unrestricted = options.words.is_none() && options.constants.is_none();
            for (number, body) in (1..).zip(options.related.iter().filter_map(Listing::expand)) {
                if unrestricted || body.ops().iter().all(|&op| dictionary.vocabulary.allows(op)) {
                    let gene = dictionary.add_gene(&format!("RELATED{number}"), body);
                    dictionary.related.extend(gene);
                }
            }
        }
        dictionary
    }

    fn add_library(&mut self, library: &Genome, groups: &[Vec<(String, u32)>]) {
        let mut added: Vec<Option<u8>> = Vec::new();
        for Gene { name, body } in library.genes() {
            let renumber = |op| if let Op::Call(gene) = op { added[usize::from(gene)].map(Op::Call) } else { Some(op) };
            let body = body.ops().into_iter().map(renumber).collect::<Option<Vec<_>>>();
            added.push(body.and_then(|ops| self.add_gene(name, Program::assemble(&ops)?)));
        }
        let rename = |(name, share): &(String, u32)| {
            let here = library.find(name).and_then(|gene| added[usize::from(gene)]);
            (here.map_or(name.clone(), |gene| self.name(Op::Call(gene))), *share)
        };
        self.groups = groups.iter().map(|group| group.iter().map(rename).collect()).collect();
    }

    /// Defines and admits a gene. `None` when the genome is full, or the body has no fixed effect.
    pub fn add_gene(&mut self, name: &str, body: Program) -> Option<u8> {
        let Vocabulary { genome, genes, .. } = &mut self.vocabulary;
        effect(&genome.flatten(&body)).ok()?;
        let same = genome.find(name).filter(|&gene| genome.genes()[usize::from(gene)].body == body);
        let mut name = name.to_string();
        while genome.find(&name).is_some() || Word::from_name(&name).is_some() {
            name.push('\'');
        }
        let gene = same.or_else(|| genome.push(Gene { name, body }).ok())?;
        genes.push(gene);
        sort_unique(genes);
        Some(gene)
    }

    /// Leaves the minimal words and the related answers. Returns the others, a group or a single word at a time.
    pub fn reduce_to_minimal(&mut self) -> Vec<Vec<String>> {
        let all = self.names();
        self.vocabulary.words.retain(|word| MINIMAL.contains(word));
        self.vocabulary.genes.retain(|gene| self.related.contains(gene));
        let minimal = self.names();
        let mut others: Vec<String> = all.into_iter().filter(|name| !minimal.contains(name)).collect();
        let mut units = Vec::new();
        while let Some(first) = others.first().cloned() {
            let group = self.groups.iter().find(|group| group.iter().any(|member| member.0 == first));
            let together =
                |name: &mut String| *name == first || group.into_iter().flatten().any(|member| member.0 == *name);
            units.push(others.extract_if(.., together).collect());
        }
        units
    }

    /// Admits words that [`Dictionary::reduce_to_minimal`] returned.
    pub fn admit(&mut self, names: &[String]) {
        let Vocabulary { words, genes, genome, .. } = &mut self.vocabulary;
        for name in names {
            match genome.find(name) {
                Some(gene) => genes.push(gene),
                None => words.extend(Word::from_name(name)),
            }
        }
        sort_unique(words);
        sort_unique(genes);
    }

    /// The vocabulary with the recalled words.
    pub fn with_recalled(&self) -> Vocabulary {
        let mut wider = self.clone();
        wider.admit(&self.recalled);
        wider.vocabulary
    }

    /// Admits the recalled words that a program has.
    pub fn admit_recalled_in(&mut self, program: &Program) {
        let used: Vec<String> = program.ops().into_iter().map(|op| self.name(op)).collect();
        let admitted: Vec<String> = self.recalled.extract_if(.., |name| used.contains(name)).collect();
        self.admit(&admitted);
    }

    /// An `.adm` file: the definitions, then the line of admissible words.
    pub fn admissible_text(&self) -> String {
        format!("{}{}\n", self.genes_text(), self.names().join(" "))
    }

    /// The definitions of the admissible genes and of those that they call, one a line.
    pub fn genes_text(&self) -> String {
        let calls = Program::assemble(&self.calls().collect::<Vec<_>>()).unwrap_or_default();
        let genome = Listing::new(&calls, &self.vocabulary.genome).genome;
        genome.genes().iter().map(|gene| genome.definition(&gene.name, &gene.body) + "\n").collect()
    }

    pub fn definition(&self, gene: u8) -> String {
        let genome = &self.vocabulary.genome;
        let Gene { name, body } = &genome.genes()[usize::from(gene)];
        genome.definition(name, body)
    }

    fn calls(&self) -> impl Iterator<Item = Op> {
        self.vocabulary.genes.iter().copied().map(Op::Call)
    }

    fn name(&self, op: Op) -> String {
        tables::name(op, &self.vocabulary.genome).into()
    }

    fn names(&self) -> Vec<String> {
        self.vocabulary.words.iter().copied().map(Op::Word).chain(self.calls()).map(|op| self.name(op)).collect()
    }
}
