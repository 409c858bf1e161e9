//! `forthwith-forth`.

use std::error::Error;
use std::fmt::Display;
use std::ops::Deref;
use std::str::FromStr;

use forthwith_forth::*;

use super::{Data, Key, Stored};

type Read<T> = Result<T, ReadError>;

items! {
    MAX_DEPTH => usize;
    MAX_FILE_BYTES => usize;
    decode => fn(&[u8]) -> Read<String>;
    depths => fn(&[Op], usize) -> Result<Vec<usize>, Invalid>;
    effect => fn(&[Op]) -> Result<Signature, Invalid>;
    is_task_file => fn(&str) -> bool;
    parse_definitions => fn(&str) -> Result<Genome, TextError>;
    parse_tst => fn(&str) -> Read<Task>;
    read_admissible => fn(&[u8]) -> Read<Admissible>;
    read_library => fn(&[u8]) -> Read<Library>;
    read_program => fn(&[u8]) -> Read<(String, Listing)>;
    read_sequence => fn(&str, &ReadOptions) -> Read<Reading>;
    read_task => fn(&[u8], &str, &ReadOptions) -> Read<Reading>;

    Export::new => fn(&'static Listing, &'static str) -> Export<'static>;
    Export::comment => fn(Export<'static>, &'static str) -> Export<'static>;
    Export::inputs => fn(Export<'static>, usize) -> Export<'static>;
    Export::readable => fn(&Export<'static>) -> Result<String, ExportError>;
    Export::to => fn(&Export<'static>, Language) -> Result<String, ExportError>;
    Language::ALL => &[Language];
    Language::name => fn(Language) -> &'static str;

    Genome::definition => fn(&Genome, &str, &Program) -> String;
    Genome::expanded_length => fn(&Genome, &Program) -> Result<usize, GenomeError>;
    Genome::find => fn(&Genome, &str) -> Option<u8>;
    Genome::flatten => fn(&Genome, &Program) -> Vec<Op>;
    Genome::genes => fn(&Genome) -> &[Gene];
    Genome::push => fn(&mut Genome, Gene) -> Result<u8, GenomeError>;
    |genome, program| genome.spell(program).collect() => fn(&Genome, &Program) -> Vec<String>;

    Interpreter::new => fn(Vec<Op>, u32) -> Interpreter;
    Interpreter::passes => fn(&Interpreter, &Item) -> bool;
    Interpreter::run => fn(&Interpreter, &[i32]) -> Result<Stack, Fault>;
    Interpreter::score => fn(&Interpreter, &[Item]) -> usize;
    Interpreter::trace => fn(&Interpreter, &[i32], fn(usize, &[i32])) -> Result<Stack, Fault>;

    Listing::expand => fn(&Listing) -> Option<Program>;
    Listing::interpreter => fn(&Listing, u32) -> Interpreter;
    Listing::length => fn(&Listing) -> usize;
    Listing::new => fn(&Program, &Genome) -> Listing;
    Listing::ops => fn(&Listing) -> Vec<Op>;
    Listing::parse => fn(&str) -> Result<(String, Listing), TextError>;
    Listing::text => fn(&Listing, &str) -> String;

    Op::STRAY => usize;
    Op::bytes => fn(Op) -> usize;
    Op::retarget => fn(Op, fn(usize) -> usize) -> Op;
    Op::target => fn(Op) -> Option<usize>;
    Op::word => fn(Op) -> Option<Word>;

    Program::as_bytes => fn(&Program) -> &[u8];
    Program::assemble => fn(&[Op]) -> Option<Program>;
    Program::is_empty => fn(&Program) -> bool;
    Program::len => fn(&Program) -> usize;
    Program::ops => fn(&Program) -> Vec<Op>;

    Item::signature => fn(&Item) -> Signature;
    Task::MAX_ITEMS => usize;
    Task::signature => fn(&Task) -> Result<Signature, TaskError>;
    Task::validate => fn(&Task) -> Result<(), TaskError>;

    Word::ALL => &[Word];
    Word::STATIC => &[Word];
    Word::from_byte => fn(u8) -> Option<Word>;
    Word::from_name => fn(&str) -> Option<Word>;
    // These can be called in a constant.
    Word::Add.binary(1_i32, 2_i32) => Option<i32>;
    Word::Add.byte() => u8;
    Word::Add.has_operand() => bool;
    Word::Add.leaves() => usize;
    Word::Add.name() => &str;
    Word::Add.shuffle() => Option<&[usize]>;
    Word::Add.takes() => usize;
    Word::Add.unary(1_i32) => Option<i32>;

    [Language::Forth, Language::C, Language::Python, Language::Rust] => [Language; 4];
    [Fault::Underflow, Fault::Overflow, Fault::Division, Fault::Jump, Fault::Steps] => [Fault; 5];
    [GenomeError::Full, GenomeError::Undefined, GenomeError::TooDeep] => [GenomeError; 3];
    [GenomeError::TooLong, GenomeError::Name] => [GenomeError; 2];
    [Invalid::NotStatic, Invalid::Underflow, Invalid::Overflow] => [fn(usize) -> Invalid; 3];
    [Invalid::Stray, Invalid::TwoDepths, Invalid::Unreachable] => [fn(usize) -> Invalid; 3];
    [TaskError::Empty, TaskError::TooMany, TaskError::LongHeader, TaskError::TooDeep(1_u32)] => [TaskError; 4];
    [TaskError::Contradiction, TaskError::DepthChange] => [fn(u32, u32) -> TaskError; 2];
    [ExportError::NoFixedEffect(Invalid::Stray(0)), ExportError::TooLong] => [ExportError; 2];
    [Op::Word(Word::Add), Op::Const(1_i8), Op::If(1_usize), Op::Goto(1_usize), Op::Call(1_u8)] => [Op; 5];
    |(Op::Word(_) | Op::Const(_) | Op::If(_) | Op::Goto(_) | Op::Call(_))| () => fn(Op);
    |(DecimalMark::Point | DecimalMark::Comma)| () => fn(DecimalMark);
}

fields!(all Gene { name: String, body: Program });
fields!(all Item { inputs: Vec<i32>, outputs: Vec<i32>, line: u32 });
fields!(all Listing { genome: Genome, program: Program });
fields!(all Signature { inputs: usize, outputs: usize });
fields!(all Task { name: String, comment: String, items: Vec<Item> });
fields!(all TextError { line: usize, cause: String });
fields!(Admissible { genome: Genome, words: Vec<String> });
fields!(Library { genome: Genome, groups: Vec<Vec<(String, u32)>> });
fields!(ReadError { line: Option<usize>, column: Option<usize>, cause: String });
fields!(Reading { task: Task, notes: Vec<String> });
fields!(ReadOptions {
    outputs: Option<usize>, offset: Option<i32>, columns: Vec<String>, decimal_mark: Option<DecimalMark>,
});

traits! {
    Gene, Item => { Key + Stored }
    Genome, Listing, Program => { Key + Stored + Default }
    Op, Signature, Word => { Key + Copy + Ord }
    Signature, Task, Word => { Data + Eq + Stored }
    Admissible, Library, ReadOptions, Reading => { Data + Eq }
    DecimalMark, Language => { Data + Copy + Eq + FromStr<Err = &'static str> }
    ExportError, Fault, GenomeError, Invalid, ReadError, TaskError, TextError => { Data + Eq + Error }
    Export, ExportError, Fault, Invalid, Stack => { Data + Copy }
    ExportError => { From<Invalid> }
    Fault => { Key }
    Genome => { TryFrom<Vec<Gene>, Error = GenomeError> + Into<Vec<Gene>> }
    Interpreter => { Data }
    Listing => { From<Program> }
    Program => { Ord + TryFrom<Vec<u8>> + Into<Vec<u8>> }
    ReadError => { From<TaskError> + From<TextError> }
    ReadOptions => { Default }
    Stack => { Deref<Target = [i32]> }
    Word => { Display }
}

#[test]
fn the_words_keep_their_bytes_and_none_is_added() {
    macro_rules! all {
        ($($word:ident)*) => {{
            let _whole_match = |($(Word::$word)|*): Word| ();
            [$(Word::$word),*]
        }};
    }
    let words = all!(
        Goto If Const Dup Drop Swap Over Rot RotBack Pick2 Pick3 Pick4 Roll3 Roll4 Neg Add Sub Mul Div Rem DivRem Inc Dec
        And Or Xor Not Gt Lt Eq IsZero IsPos IsNeg Pick Roll
    );
    assert_eq!((Word::ALL, Word::STATIC), (&words[..], &words[..33]));
    assert!(words.iter().map(|word| word.byte()).eq(1..=35));
}
