//! The tokens that a sampler draws: the allowed words and genes, in classes by what they do to the stack's depth.

use std::ops::Range;

use forthwith_language::{MAX_DEPTH, Op, depths};
use forthwith_spine::Vocabulary;
use forthwith_spine::options::tables;

/// The classes that have an operand or no byte. Those of the one-byte tokens follow, one for each change of depth.
pub(super) const CONST: usize = 0;
pub(super) const IF: usize = 1;
pub(super) const GOTO: usize = 2;
/// The place where a jump lands. It has no token.
pub(super) const LABEL: usize = 3;

pub(super) struct Token {
    /// With any operand.
    pub op: Op,
    pub name: String,
    /// Bit `d` is set when the token can run on a stack of `d` cells.
    pub fits: u32,
}

pub(super) struct Class {
    pub tokens: Range<usize>,
    /// Of the stack's depth.
    pub change: i8,
    /// The depths at which some token of the class fits.
    pub fits: u32,
}

pub(super) struct Alphabet {
    /// At most 255, class after class.
    pub tokens: Vec<Token>,
    pub classes: Vec<Class>,
    /// The instructions of each gene of the genome, by its index; none for a gene that is not allowed.
    genes: Vec<Vec<Op>>,
}

impl Alphabet {
    pub fn new(vocabulary: &Vocabulary) -> Alphabet {
        let genome = &vocabulary.genome;
        let mut genes = vec![Vec::new(); genome.genes().len()];
        for &gene in &vocabulary.genes {
            genes[usize::from(gene)] = vocabulary.code(Op::Call(gene));
        }
        // The change of depth, unless the instruction fits at no depth.
        let token = |op: Op| {
            let alone = [op];
            let code = if let Op::Call(gene) = op { &genes[usize::from(gene)][..] } else { &alone };
            let after = |depth| Some((depth, *depths(code, depth).ok()?.last()?));
            let fitting: Vec<_> = (0..=MAX_DEPTH).filter_map(after).collect();
            let fits = fitting.iter().map(|(depth, _)| 1 << depth).sum();
            let change = fitting.first().map(|&(before, after)| after as i8 - before as i8)?;
            Some((change, Token { op, name: tables::name(op, genome).into(), fits }))
        };
        let mut alphabet = Alphabet { tokens: Vec::new(), classes: Vec::new(), genes: Vec::new() };
        let constant = vocabulary.constants.first().map_or(Op::Const(0), |&value| Op::Const(value));
        for op in [constant, Op::If(1), Op::Goto(1)] {
            alphabet.add_class(token(op).filter(|_| vocabulary.allows(op)));
        }
        alphabet.add_class([]);
        let mut single: Vec<_> = vocabulary.instructions().filter(|op| op.bytes() == 1).filter_map(token).collect();
        while let Some(change) = single.iter().map(|token| token.0).min() {
            alphabet.add_class(single.extract_if(.., |token| token.0 == change));
        }
        Alphabet { genes, ..alphabet }
    }

    fn add_class(&mut self, tokens: impl IntoIterator<Item = (i8, Token)>) {
        let mut class = Class { tokens: self.tokens.len()..self.tokens.len(), change: 0, fits: 0 };
        for (change, token) in tokens {
            (class.change, class.fits) = (change, class.fits | token.fits);
            class.tokens.end += 1;
            self.tokens.push(token);
        }
        self.classes.push(class);
    }

    /// The instructions with their calls expanded, in `flat` if there are any. Unlike `Genome::flatten`, this
    /// allocates nothing, since it runs for every program that is drawn.
    #[inline]
    pub fn flatten<'a>(&self, ops: &'a [Op], flat: &'a mut Vec<Op>) -> &'a [Op] {
        if self.genes.is_empty() {
            return ops;
        }
        let size = |op: &Op| if let Op::Call(gene) = *op { self.genes[usize::from(gene)].len() } else { 1 };
        flat.clear();
        for &op in ops {
            let base = flat.len();
            match op {
                Op::Call(gene) => {
                    flat.extend(self.genes[usize::from(gene)].iter().map(|op| op.retarget(|to| base + to)))
                }
                _ => flat.push(op.retarget(|to| ops[..to].iter().map(size).sum())),
            }
        }
        flat
    }
}
