//! Heads: the first bytes of the programs that have no jump. They run on the items alone, so all that leave the
//! same values there are one class, which merges far more than terms do.

use forthwith_language::MAX_DEPTH;
use forthwith_vector::{Block, Fingerprint, Instruction, Machine, Row, Run};
use rayon::prelude::*;

use super::alphabet::{Ban, DEPTHS, Letter, Spelling};
use super::classes::{Class, Layers, Origin, Table, children};
use super::{Length, Mode, Setting};

/// The most that a class adds to the table while it is built.
const BYTES_A_CLASS: u64 = 192;
/// The heads whose children are run at a time, on all threads. One thread merges them.
const BATCH: usize = 1024;

/// The bytes that are left to the tails, and the programs that each try at a head must stand for. A longer head
/// would cost each worker more to merge than it saves, and the sieve makes tails cheap.
fn limits(length: &Length) -> (usize, u64) {
    if length.sifts() { (3, 5_000) } else { (2, 100) }
}

/// Whether the heads can be merged by their values alone: no program without jumps can reach the step limit.
pub(super) fn can_merge(setting: &Setting) -> bool {
    let is_plain = |letter: &Letter| {
        !letter.opaque && letter.code.len() * setting.length.bytes <= setting.stage.problem.steps as usize
    };
    setting.length.rules.merge
        && setting.length.bytes >= limits(setting.length).0 + 3
        && setting.alphabet().letters.iter().all(is_plain)
}

/// The heads, as long as pay and fit. `None` when stopped.
pub(super) fn table<'a>(setting: &'a Setting) -> Option<Table> {
    let Setting { length, stage, skeletons, .. } = *setting;
    let (signature, alphabet) = (stage.problem.signature(), setting.alphabet());
    let (least_tail, programs_a_try) = limits(length);
    let origin = Origin { depth: signature.inputs, ban: Ban::NOTHING };
    let mut layers = Layers::new(length, origin, Fingerprint::default());
    let most_classes = (setting.memory() / BYTES_A_CLASS) as usize;
    for bytes in 1..=Spelling::LONGEST.min(length.bytes - least_tail) {
        let tries = (layers.newest() * alphabet.of_bytes(1).count()) as u64;
        if bytes > 2 && tries > (setting.programs / programs_a_try).min(8 * most_classes as u64) {
            break;
        }
        let can_end = |&depth: &usize| skeletons.ways.count(depth, length.bytes - bytes, signature.outputs) > 0;
        let depths = (0..DEPTHS).filter(can_end).fold(0, |depths, depth| depths | 1 << depth);
        let places: Vec<(usize, usize)> = layers.begin_layer().collect();
        let print = |printer: &mut Printer<'a>, parents: &[(Class, usize)]| {
            let mut printed = Vec::new();
            for &(parent, more) in parents.iter().take_while(|_| !setting.stop.is_set()) {
                printer.print(parent, children(alphabet, parent, more, depths), &mut printed);
            }
            printed
        };
        // Each batch is merged while the next is printed, so an empty one comes last.
        let mut printed: Vec<Vec<Child>> = Vec::new();
        for batch in places.chunks(BATCH).chain([&[][..]]) {
            let parents: Vec<_> =
                batch.iter().map(|&(shorter, index)| (layers.class(shorter, index), bytes - shorter)).collect();
            let merge = || {
                for child in printed.iter().flatten().filter(|child| !(child.faults && length.mode == Mode::Find)) {
                    layers.add(Class { steps: 0, ..child.class }, child.print);
                }
            };
            let print_all = || parents.par_chunks(BATCH / 64).map_init(|| Printer::new(setting), print).collect();
            printed = rayon::join(merge, print_all).1;
            if setting.stop.is_set() {
                return None;
            }
            if bytes > 2 && layers.newest() > most_classes {
                layers.drop_layer();
                return Some(layers.table());
            }
        }
    }
    Some(layers.table())
}

struct Child<'a> {
    letter: &'a Letter,
    class: Class,
    /// Of what it leaves on every item.
    print: Fingerprint,
    /// Whether it faults on some item.
    faults: bool,
}

/// Takes the fingerprints of a head's children.
struct Printer<'a> {
    setting: &'a Setting<'a>,
    machine: Box<Machine>,
    code: Vec<Instruction>,
    /// The head's stack, and the fingerprint of each cell.
    cells: Box<[Row; MAX_DEPTH]>,
    prints: [Fingerprint; MAX_DEPTH],
}

impl<'a> Printer<'a> {
    fn new(setting: &'a Setting) -> Printer<'a> {
        let (machine, cells) = (Machine::new(setting.backend), Box::new([Row::ZERO; MAX_DEPTH]));
        Printer { setting, machine, code: Vec::new(), cells, prints: Default::default() }
    }

    /// Adds a head's children to those printed. In finding, a head that has lost an item has none.
    fn print(
        &mut self,
        head: Class,
        children: impl Iterator<Item = (&'a Letter, Class)>,
        printed: &mut Vec<Child<'a>>,
    ) {
        let Setting { length, items, backend, stop, .. } = *self.setting;
        let depth = usize::from(head.depth);
        self.code.clear();
        self.setting.alphabet().expand(head.spelling, &mut self.code);
        if length.sifts() && items.probe.rules_out(&mut self.machine, &self.code, depth, stop) {
            return;
        }
        let before = printed.len();
        printed.extend(children.map(|(letter, class)| Child {
            letter,
            class,
            print: Fingerprint::default(),
            faults: false,
        }));
        let brood = &mut printed[before..];
        for block in &items.blocks {
            let alive = self.machine.run(&Run::straight(&self.code, block, stop)).ended;
            self.cells[..depth].copy_from_slice(&self.machine.cells()[..depth]);
            for (print, cell) in self.prints.iter_mut().zip(&self.cells[..depth]) {
                *print = Fingerprint::of(backend, cell, block.width, alive);
            }
            brood.iter_mut().for_each(|child| self.print_block(child, depth, block, alive));
        }
    }

    fn print_block(&mut self, child: &mut Child, depth: usize, block: &Block, before: u64) {
        let (letter, backend) = (child.letter, self.setting.backend);
        let (kept, mut alive, mut print) = (depth - letter.takes, before, child.print);
        if let Some(shuffle) = letter.op.word().and_then(|word| word.shuffle()) {
            let cells = (0..kept).chain(shuffle.iter().map(|cell| kept + cell));
            print = cells.fold(print, |print, cell| print.then(self.prints[cell]));
        } else {
            let run = Run { stack: &self.cells[kept..depth], ..Run::straight(&letter.code, block, self.setting.stop) };
            alive &= self.machine.run(&run).ended;
            let anew = |cell| Fingerprint::of(backend, cell, block.width, alive);
            for (cell, &known) in self.cells[..kept].iter().zip(&self.prints) {
                print = print.then(if alive == before { known } else { anew(cell) });
            }
            print = self.machine.cells()[..letter.leaves].iter().fold(print, |print, cell| print.then(anew(cell)));
        }
        child.print = print.then(Fingerprint::of_lanes(alive));
        child.faults |= alive != block.lanes();
    }
}
