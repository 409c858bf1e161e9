//! `genes`: the built-in library.

use forthwith_flow::{LIBRARY, catalogue};

use super::Exit;
use super::output::{print, print_json};
use crate::error::Error;

#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  coordinator genes --forth > genes.fs")]
pub struct GenesArgs {
    /// Print one JSON object for each gene, one a line
    #[arg(long)]
    json: bool,
    /// Print the library's Forth file
    #[arg(long, conflicts_with = "json")]
    forth: bool,
}

pub fn genes(args: GenesArgs) -> Result<Exit, Error> {
    if args.forth {
        print(LIBRARY.trim_end())?;
    } else if args.json {
        catalogue().iter().try_for_each(print_json)?;
    } else {
        print(table())?;
    }
    Ok(Exit::Success)
}

fn table() -> String {
    let mut families = Vec::new();
    for genes in catalogue().chunk_by(|a, b| a.family == b.family) {
        let mut lines = vec![genes[0].family.to_string()];
        for gene in genes {
            let call = format!("{}({})", gene.name.to_ascii_lowercase(), gene.inputs.join(", "));
            lines.push(format!("  {call:24} {:3} bytes  {}", gene.bytes, gene.meaning));
        }
        families.push(lines.join("\n"));
    }
    families.join("\n\n")
}

#[test]
fn the_table_has_a_line_for_each_gene_under_its_family() {
    let table = table();
    assert!(table.starts_with("Quotients, powers and roots\n  sign(a) "), "{table}");
    assert_eq!(table.lines().filter(|line| line.contains(" bytes  ")).count(), catalogue().len());
}
