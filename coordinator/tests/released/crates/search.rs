//! `forthwith-search`.

use std::collections::BTreeMap;
use std::error::Error;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use forthwith_forth::{Genome, Listing, Program, Task, TaskError, parse_tst};
use forthwith_search::*;

use super::{Data, Stored};

type Counts = BTreeMap<String, u64>;
type Checked = Result<(), String>;
type Shared = Arc<Stage>;

items! {
    ENGINE_VERSION => u32;
    Engine::instruction_set => fn(&Engine) -> &'static str;
    Engine::instruction_sets => fn() -> Vec<&'static str>;
    Engine::known_search => fn(&Engine) -> u64;
    Engine::prepare => fn(&Engine, Shared, &Stop) -> Option<Prepared>;
    Engine::with_instruction_set => fn(&str) -> Option<Engine>;
    Prepared::run => fn(&Prepared, Range<u64>, &Stop) -> Option<Tally>;
    Prepared::stage => fn(&Prepared) -> &Stage;
    Stop::is_set => fn(&Stop) -> bool;
    Stop::set => fn(&Stop);

    Search::advance => fn(&mut Search, &Tally);
    Search::best_score => fn(&Search, &Tally) -> usize;
    Search::new => fn(Task, Options) -> Result<Search, Refusal>;
    Search::report => fn(&Search, &Tally, Ending) -> Report;
    Search::stage => fn(&Search) -> Option<&Shared>;
    Search::task => fn(&Search) -> &Task;

    Stage::check => fn(&Stage, &Range<u64>, &Tally) -> Checked;
    Stage::draws => fn(&Stage) -> u64;
    Stage::is_solution => fn(&Stage, &Partial) -> bool;
    Stage::measure => fn(&Stage, Program) -> Partial;
    Stage::memory => fn(&Stage) -> u64;
    Stage::merge => fn(&Stage, &mut Tally, Tally);
    Stage::sift => fn(&Stage, &mut Tally, &Tally);
    Stage::size => fn(&Stage) -> u64;
    Stage::time => fn(&Stage) -> Option<Duration>;
    Stage::title => fn(&Stage) -> String;
    Stage::validate => fn(&Stage) -> Checked;

    Evolution::uses => fn(&Evolution, Refinement) -> bool;
    Options::validate => fn(&Options) -> Checked;
    Refinement::ALL => &[(Refinement, &str)];
    Tables::learn => fn(&'static [Listing]) -> Tables;

    [Budget::Programs(1_u64), Budget::Time(Duration::ZERO)] => [Budget; 2];
    [Ending::Running, Ending::Finished, Ending::OutOfTime, Ending::Cancelled] => [Ending; 4];
    Refusal::Options => fn(String) -> Refusal;
    Refusal::Task => fn(TaskError) -> Refusal;
    { use Strategy::*; [Auto, Full, Structured, Random, Markov, Base, Words, Genes, Split] } => [Strategy; 9];
    { use Refinement::*; [Valid, Templates, Ranking, Triples, Initial, Saturation, Library] } => [Refinement; 7];
    { use Refinement::*; [Chains, Related, Operands, Inheritance, Deepening, Recall, Parsimony] } => [Refinement; 7];
}

fields!(all Partial { program: Program, passed: u32, merit: u64, behaviour: u64 });
fields!(all Tally {
    programs: u64, histogram: Vec<u64>, item_passes: Vec<u64>, counters: Vec<u64>, top: Vec<Partial>,
    solved_at: Option<u64>,
});
fields!(Evolution {
    full_length: Option<usize>, sampled_length: usize, budget: Option<Budget>, quality_programs: u64, published: bool,
    with: Vec<Refinement>, without: Vec<Refinement>, tables: Option<Tables>, library: Genome,
    groups: Vec<Vec<(String, u32)>>, subtasks: Strategy,
});
fields!(Heritage { admissible: String, genes: String, tables: Tables });
fields!(LengthRow { length: usize, programs: u64, histogram: Vec<u64> });
fields!(Options {
    strategy: Strategy, max_len: Option<usize>, words: Option<Vec<String>>, genome: Genome, constants: Option<Vec<i8>>,
    steps: Option<u32>, top: usize, seed: u64, keep_going: bool, open_ended: bool, evolution: Evolution, prune: bool,
    memory: u64, related: Vec<Listing>, start: Option<Listing>,
});
fields!(Report {
    name: String, status: String, ending: Ending, program: String, expanded: Option<String>, length: usize,
    passed: usize, items: usize, shortest: bool, searched_below: usize, too_few_items: bool, rival: Option<Rival>,
    suspects: Vec<Suspect>, strategy: Strategy, constants: Vec<i8>, seconds: f64, seed: u64, steps: u32,
    lengths: Vec<LengthRow>, top: Vec<TopRow>, words: Counts, pairs: Counts, story: Vec<Trial>,
    heritage: Option<Heritage>,
});
fields!(Rival { program: String, inputs: Vec<i32>, outputs: Vec<i32>, rival_outputs: Vec<i32> });
fields!(Suspect { line: u32, inputs: Vec<i32>, outputs: Vec<i32>, program_outputs: Option<Vec<i32>> });
fields!(Tables { words: Counts, pairs: Counts, triples: Counts, starts: Counts, operands: Counts });
fields!(TopRow { program: String, passed: usize });
fields!(Trial {
    tried: String,
    quality_before: f64,
    quality_after: f64,
    best_before: u32,
    best_after: u32,
    kept: bool,
});

traits! {
    Budget, Ending, Refinement, Strategy => { Data + Stored + Copy + Eq }
    Evolution, Heritage, LengthRow, Options, Report, Rival, Stage, Suspect, TopRow, Trial => { Data + Stored + PartialEq }
    Partial, Tables, Tally => { Data + Stored + Eq }
    Ending, Engine, Evolution, Options, Report, Stop, Strategy, Tables, Tally => { Default }
    Engine => { Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe }
    Partial, Refinement => { Ord }
    Prepared => { Send + Sync + Unpin }
    Refusal => { Data + Eq + Error + From<TaskError> }
    Search => { Data + Stored }
    Stop => { Data }
}

#[test]
fn a_search_is_driven_as_it_was() {
    let task = parse_tst("#T SQUARE\n<in> 3 </in><out> 9 </out>\n<in> -4 </in><out> 16 </out>").unwrap();
    let mut options = Options::default();
    options.strategy = Strategy::Full;
    let mut search = Search::new(task, options).unwrap();
    let engine = Engine::with_instruction_set("portable").unwrap();
    let stop = Stop::default();
    while let Some(stage) = search.stage().cloned() {
        let tally = engine.prepare(stage.clone(), &stop).unwrap().run(0..stage.size(), &stop).unwrap();
        assert_eq!(stage.check(&(0..stage.size()), &tally), Ok(()));
        search.advance(&tally);
    }
    assert_eq!(search.report(&Tally::default(), Ending::Finished).program, ": SQUARE DUP * ;");
}
