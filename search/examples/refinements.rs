//! Prints the table in `docs/evolution.md`: how many programs a solution takes with each refinement switched off.
//!
//!     cargo run --release -p forthwith-search --example refinements [-- WORD...]
//!
//! With words, only the cells whose row or column holds one of them are measured.
//!
//! The figures are counts, so they are the same on every machine. None of the tasks taught the initial table.

use forthwith_forth::{Item, Listing, Task, read_library};
use forthwith_search::{Budget, Engine, Options, Refinement, Search, Stop, Strategy, Tally};
use rayon::prelude::*;

const SEEDS: u64 = 5;
/// What one cycle draws: fewer in `words` and `genes`, so that their trials end within the limit.
const CYCLE_PROGRAMS: u64 = 40_000;
const TRIAL_CYCLE_PROGRAMS: u64 = 6_000;
/// The words that `genes` is given, so that its trials are all of genes.
const SELECTED: &str = "IF CONST DUP DROP SWAP OVER ROT -ROT + - * ++ --";
/// A run that has sampled this many has failed.
const LIMIT: u64 = 2_000_000;

const LIBRARY: &str = "
    : ABS DUP 0< IF 2 NEG ;   : MIN OVER OVER < IF 2 SWAP DROP ;   : MAX OVER OVER > IF 2 SWAP DROP ;
    : SQUARE DUP * ;   : HALF CONST 2 / ;   : NIP SWAP DROP ;
    MIN MAX";
const RELATED: &str = ": DISTANCE - DUP 0< IF 2 NEG ;";

struct Column {
    name: &'static str,
    strategy: Strategy,
    inputs: usize,
    least: i32,
    function: fn(&[i32]) -> i32,
    /// The refinements that only this column has a use for.
    needs: &'static [Refinement],
}

const COLUMNS: [Column; 7] = {
    const fn base(name: &'static str, inputs: usize, least: i32, function: fn(&[i32]) -> i32) -> Column {
        Column { name, strategy: Strategy::Base, inputs, least, function, needs: &[] }
    }
    [
        base("Formula", 2, -40, |v| v[0] * v[1] + v[0] % 7),
        base("Branch", 2, -40, |v| if v[0] > v[1] { v[0] - v[1] } else { v[0] + v[1] }),
        base("Loop", 1, 1, |v| v[0] / 3_i32.pow(v[0].ilog(3))),
        Column {
            strategy: Strategy::Words,
            needs: &[Refinement::Deepening, Refinement::Recall],
            ..base("Words", 2, 3, |v| (v[0] * v[0] * v[1]) ^ (v[1] - 1))
        },
        Column {
            strategy: Strategy::Genes,
            needs: &[Refinement::Chains, Refinement::Inheritance, Refinement::Parsimony],
            ..base("Genes", 2, -40, |v| 5 * v[0] - 3 * v[1] + 2)
        },
        Column { needs: &[Refinement::Library], ..base("Library", 3, -40, |v| v[0].abs().max(v[1].min(v[2]))) },
        Column { needs: &[Refinement::Related], ..base("Related", 3, -40, |v| (v[0] - v[1]).abs() + v[2].abs()) },
    ]
};

/// Thirty-two items whose inputs grow from small to large.
fn task(column: &Column) -> Task {
    let input = |line: u32, place: u32| {
        let scattered = (line * 7 + place).pow(2).wrapping_mul(0x9e37_79b9) >> 8;
        let span = 4 + line * line / 8;
        column.least.max(-(span as i32) / 2) + (scattered % span) as i32
    };
    let item = |line| {
        let inputs: Vec<i32> = (0..column.inputs as u32).map(|place| input(line, place)).collect();
        Item { outputs: vec![(column.function)(&inputs)], inputs, line }
    };
    Task { name: "TASK".into(), comment: String::new(), items: (1..=32).map(item).collect() }
}

fn options(column: &Column, seed: u64) -> Options {
    let mut options = Options::default();
    (options.strategy, options.seed, options.open_ended) = (column.strategy, seed, true);
    let genes = column.strategy == Strategy::Genes;
    let selects = genes || column.strategy == Strategy::Words;
    options.words = genes.then(|| SELECTED.split(' ').map(String::from).collect());
    let (evolution, programs) = (&mut options.evolution, if selects { TRIAL_CYCLE_PROGRAMS } else { CYCLE_PROGRAMS });
    (evolution.full_length, evolution.quality_programs) = (Some(4), programs);
    evolution.budget = Some(Budget::Programs(8 * programs));
    // It would solve the task before any gene had a trial.
    evolution.without.extend(genes.then_some(Refinement::Deepening));
    if column.needs.contains(&Refinement::Library) {
        let library = read_library(LIBRARY.as_bytes()).expect("the library is well formed");
        (evolution.library, evolution.groups) = (library.genome, library.groups);
    }
    if column.needs.contains(&Refinement::Related) {
        options.related.push(Listing::parse(RELATED).expect("the answer is well formed").1);
    }
    options
}

/// The programs drawn until the first solution, counting those that were discarded.
fn programs_to_solve(task: Task, options: Options) -> Option<u64> {
    let mut search = Search::new(task, options).expect("the options are valid");
    let (engine, stop, mut drawn) = (Engine::default(), Stop::default(), 0);
    while let Some(stage) = search.stage().cloned() {
        let (prepared, mut tally) = (engine.prepare(stage.clone(), &stop)?, Tally::default());
        let (size, draws) = (stage.size(), stage.draws());
        for number in 0..size {
            stage.merge(&mut tally, prepared.run(number..number + 1, &stop)?);
            drawn += draws / size;
            if drawn > LIMIT || tally.top.first().is_some_and(|best| stage.is_solution(best)) {
                return (drawn <= LIMIT).then_some(drawn);
            }
        }
        search.advance(&tally);
    }
    None
}

/// The median in thousands of programs, and how many seeds succeeded.
fn cell(column: &Column, change: impl Fn(&mut Options) + Sync) -> String {
    let run = |seed| {
        let mut options = options(column, seed);
        change(&mut options);
        programs_to_solve(task(column), options)
    };
    let mut solved: Vec<u64> = (1..=SEEDS).into_par_iter().filter_map(run).collect();
    solved.sort_unstable();
    let median = solved.get(SEEDS as usize / 2).map_or("over".into(), |programs| (programs / 1000).to_string());
    format!("{median} ({})", solved.len())
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let is_wanted = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word));
    let print = |title: &str, cells: [String; COLUMNS.len()]| println!("| {title} | {} |", cells.join(" | "));
    let row = |title: &str, cell: &dyn Fn(&Column) -> String| {
        let wanted =
            |column: &Column| if is_wanted(title) || is_wanted(column.name) { cell(column) } else { String::new() };
        print(title, COLUMNS.each_ref().map(wanted));
    };
    print("Switched off", COLUMNS.map(|column| column.name.into()));
    print("---", COLUMNS.map(|_| "---:".into()));
    row("nothing", &|column| cell(column, |_| ()));
    for &(refinement, name) in Refinement::ALL {
        let special = COLUMNS.iter().any(|column| column.needs.contains(&refinement));
        row(&format!("`{name}`"), &|column| {
            let measured = if special { column.needs.contains(&refinement) } else { column.needs.is_empty() };
            if measured { cell(column, |options| options.evolution.without.push(refinement)) } else { String::new() }
        });
    }
    row("all (`--published`)", &|column| cell(column, |options| options.evolution.published = true));
}
