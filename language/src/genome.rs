//! Genes, the genome that holds them, and their expansion.

use serde::{Deserialize, Serialize};

use crate::program::{Stored, starts};
use crate::{Interpreter, Op, Program, Word};

/// With the built-in words, a dictionary holds at most 255.
const MAX_GENES: usize = 255 - Word::ALL.len();
const MAX_NESTING: usize = 64;
const MAX_EXPANDED_BYTES: usize = 65_536;
/// It bounds a task's name too, since that becomes the name of the answer's definition.
pub(crate) const MAX_NAME_BYTES: usize = 256;

/// A defined word.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Gene {
    /// What callers write.
    pub name: String,
    /// Its code, which may call earlier genes.
    pub body: Program,
}

/// Why a definition cannot join a genome.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GenomeError {
    /// The dictionary is full.
    #[error("too many definitions: the limit is {MAX_GENES}")]
    Full,
    /// A call has no gene.
    #[error("it calls a gene that is not defined")]
    Undefined,
    /// Calls go too deep.
    #[error("its genes nest too deep: the limit is {MAX_NESTING} levels")]
    TooDeep,
    /// The expansion is too long.
    #[error("it is too long with its genes expanded: the limit is {MAX_EXPANDED_BYTES} bytes")]
    TooLong,
    /// The name would not read back.
    #[error("its name must be one word of at most {MAX_NAME_BYTES} bytes, and not GOTO, IF, CONST or punctuation")]
    Name,
}

/// A list of genes, each of which calls only earlier ones and is within the limits on nesting and length.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "Vec<Gene>", into = "Vec<Gene>")]
pub struct Genome {
    genes: Vec<Gene>,
    sizes: Vec<Size>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Size {
    bytes: usize,
    ops: usize,
    nesting: usize,
}

impl Genome {
    /// The genes, by index.
    pub fn genes(&self) -> &[Gene] {
        &self.genes
    }

    /// Adds a gene, and returns the index by which it is called.
    pub fn push(&mut self, gene: Gene) -> Result<u8, GenomeError> {
        if self.genes.len() == MAX_GENES {
            return Err(GenomeError::Full);
        }
        if gene.name.len() > MAX_NAME_BYTES || !crate::text::is_name(&gene.name) {
            return Err(GenomeError::Name);
        }
        self.sizes.push(self.size(&gene.body)?);
        self.genes.push(gene);
        Ok((self.genes.len() - 1) as u8)
    }

    /// The program's length with every gene expanded, or why it cannot be used with this genome.
    pub fn expanded_length(&self, program: &Program) -> Result<usize, GenomeError> {
        self.size(program).map(|size| size.bytes)
    }

    /// The program's instructions with each call replaced by its gene's, and jumps adjusted.
    /// A program that [`Genome::expanded_length`] refuses becomes one stray jump, so it passes nothing.
    pub fn flatten(&self, program: &Program) -> Vec<Op> {
        let Ok(size) = self.size(program) else { return vec![Op::Goto(Op::STRAY)] };
        let mut flat = Vec::with_capacity(size.ops);
        self.flatten_into(program, &mut flat);
        flat
    }

    fn flatten_into(&self, program: &Program, flat: &mut Vec<Op>) {
        let (ops, base) = (program.ops(), flat.len());
        let count = |op: &Op| if let Op::Call(gene) = *op { self.sizes[usize::from(gene)].ops } else { 1 };
        let starts = starts(ops.iter().map(count));
        // Empty genes are skipped: nested, they could ask for endless work that adds no length.
        for op in ops.iter().filter(|op| count(op) > 0) {
            match *op {
                Op::Call(gene) => self.flatten_into(&self.genes[usize::from(gene)].body, flat),
                other => flat.push(other.retarget(|target| base + starts[target])),
            }
        }
    }

    fn size(&self, program: &Program) -> Result<Size, GenomeError> {
        let mut total = Size::default();
        for stored in program.stored() {
            let size = match stored {
                Stored::Word(_, operand) => Size { bytes: 1 + usize::from(operand.is_some()), ops: 1, nesting: 0 },
                Stored::Call(gene) => {
                    let size = self.sizes.get(usize::from(gene)).ok_or(GenomeError::Undefined)?;
                    Size { nesting: size.nesting + 1, ..*size }
                }
            };
            total.bytes += size.bytes;
            total.ops += size.ops;
            total.nesting = total.nesting.max(size.nesting);
            if total.bytes.max(program.len()) > MAX_EXPANDED_BYTES {
                return Err(GenomeError::TooLong);
            }
        }
        if total.nesting > MAX_NESTING { Err(GenomeError::TooDeep) } else { Ok(total) }
    }
}

impl TryFrom<Vec<Gene>> for Genome {
    type Error = GenomeError;

    fn try_from(genes: Vec<Gene>) -> Result<Genome, GenomeError> {
        let mut genome = Genome::default();
        genes.into_iter().try_for_each(|gene| genome.push(gene).map(drop))?;
        Ok(genome)
    }
}

impl From<Genome> for Vec<Gene> {
    fn from(genome: Genome) -> Vec<Gene> {
        genome.genes
    }
}

/// A program with the genes that it calls.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Listing {
    /// The definitions that come first.
    pub genome: Genome,
    /// The last definition.
    pub program: Program,
}

impl Listing {
    /// The program with just those genes of the genome that it needs.
    pub fn new(program: &Program, genome: &Genome) -> Listing {
        let mut needed = vec![false; genome.genes.len()];
        let mark = |needed: &mut [bool], body: &Program| {
            for stored in body.stored() {
                if let Stored::Call(gene) = stored
                    && let Some(slot) = needed.get_mut(usize::from(gene))
                {
                    *slot = true;
                }
            }
        };
        mark(&mut needed, program);
        for (index, gene) in genome.genes.iter().enumerate().rev() {
            if needed[index] {
                mark(&mut needed, &gene.body);
            }
        }
        let new_index = starts(needed.iter().map(|&needed| usize::from(needed)));
        let renumber = |body: &Program| {
            Program::from_stored(body.stored().map(|stored| match stored {
                Stored::Call(gene) => Stored::Call(new_index.get(usize::from(gene)).map_or(gene, |&new| new as u8)),
                word => word,
            }))
        };
        let mut kept = Genome::default();
        for ((gene, &size), _) in genome.genes.iter().zip(&genome.sizes).zip(&needed).filter(|(_, needed)| **needed) {
            kept.genes.push(Gene { name: gene.name.clone(), body: renumber(&gene.body) });
            kept.sizes.push(size);
        }
        Listing { genome: kept, program: renumber(program) }
    }

    /// The instructions, with every gene expanded.
    pub fn ops(&self) -> Vec<Op> {
        self.genome.flatten(&self.program)
    }

    /// The length that is reported for an answer: with every gene expanded.
    pub fn length(&self) -> usize {
        self.genome.expanded_length(&self.program).unwrap_or(usize::MAX)
    }

    /// The program as one definition. `None` when a jump is stray, or grows too far for its operand byte.
    pub fn expand(&self) -> Option<Program> {
        if self.genome.genes.is_empty() { Some(self.program.clone()) } else { Program::assemble(&self.ops()) }
    }

    /// The plain interpreter for this program, with a limit on the steps for one item.
    pub fn interpreter(&self, steps: u32) -> Interpreter {
        Interpreter::new(self.ops(), steps)
    }
}

impl From<Program> for Listing {
    fn from(program: Program) -> Listing {
        Listing { genome: Genome::default(), program }
    }
}
