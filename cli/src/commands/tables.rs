//! The commands on table directories: `tables`, `import`, `diff`, `generate` and `export`.

use std::path::{Path, PathBuf};

use bibcodec_codegen::Generator;
use bibcodec_codegen::internal::{self as codegen, Files, Imported, Target, load, read_limited};
use bibcodec_conformance::layout::{PLAIN, counted, paragraph};
use bibcodec_conformance::suite::edits;
use clap::{Args, ValueEnum};

use crate::failure::{Failure, Outcome, fail_if, say};
use crate::input::shown;
use crate::options::DataArg;
use crate::output::{print, print_to};

#[derive(Args)]
#[command(after_help = "Example:\n  bibcodec tables mine/")]
pub struct Tables {
    /// Where to write them. No file there is overwritten
    #[arg(value_name = "DIR")]
    dir: PathBuf,
}

impl Tables {
    pub fn run(self) -> Outcome {
        let files = Files::builtin();
        files.write_new(&self.dir)?;
        say(format_args!(
            "wrote {} to {}; its README.md describes them",
            counted(files.contents.len(), "file"),
            shown(&self.dir)
        ));
        Ok(())
    }
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  bibcodec import KOI8-U.gz --data mine/ --set koi8-u
  bibcodec import vendor.ucm --data mine/ --set iso5426 --mapping vendor
  bibcodec import codetables.xml --data mine/")]
pub struct Import {
    /// An ICU .ucm file, a glibc charmap, a Unicode .TXT mapping, or the Library of Congress's
    /// codetables.xml. It may be compressed with gzip
    #[arg(value_name = "FILE")]
    file: PathBuf,

    /// The name of the new set, or the set that the file is another mapping of
    #[arg(long, value_name = "NAME")]
    set: Option<String>,

    /// The name of the file's mapping. A mapping that has this name already is replaced
    #[arg(long, value_name = "NAME")]
    mapping: Option<String>,

    /// The table directory to update. A new one starts from the built-in tables
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
}

impl Import {
    pub fn run(self) -> Outcome {
        let is_new = self
            .data
            .read_dir()
            .map_or(!self.data.exists(), |mut entries| entries.next().is_none());
        let files = if is_new {
            Files::builtin()
        } else {
            Files::read_dir(&self.data)?
        };
        let target = Target {
            set: self.set.as_deref(),
            mapping: self.mapping.as_deref(),
        };
        let Imported { changed, notes } =
            codegen::import(&files, &self.file, &read_limited(&self.file)?, target)?;
        notes
            .iter()
            .for_each(|note| say(format_args!("note: {note}")));
        if is_new {
            files.write_new(&self.data)?;
        }
        for (name, bytes) in &changed {
            codegen::write(&self.data.join(name), bytes)?;
            say(format_args!("updated {}", shown(&self.data.join(name))));
        }
        if changed.is_empty() {
            say(format_args!(
                "the tables in {} agree with {}",
                shown(&self.data),
                shown(&self.file)
            ));
        }
        Ok(())
    }
}

#[derive(Args)]
#[command(
    after_help = "Examples:\n  bibcodec diff old/ mine/\n  bibcodec diff old/ mine/ --report markdown"
)]
pub struct Diff {
    /// The tables as they were
    #[arg(value_name = "OLD_DIR")]
    old: PathBuf,

    /// The tables as they are
    #[arg(value_name = "NEW_DIR")]
    new: PathBuf,

    /// The report's format
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    report: DiffReport,
}

#[derive(Clone, Copy, ValueEnum)]
enum DiffReport {
    Text,
    Markdown,
}

/// A line of a report, folded to fit a terminal under its own indent.
fn folded(line: &str) -> String {
    let text = line.trim_start();
    paragraph(&line[..line.len() - text.len()], PLAIN, text)
}

impl Diff {
    pub fn run(self) -> Outcome {
        let read = |dir: &Path| load(&Files::read_dir(dir)?);
        let (old, new) = (read(&self.old)?, read(&self.new)?);
        let mut changes = codegen::diff(&old, &new);
        let rules = edits::consequences([&old, &new], &changes);
        changes.extend(rules.map_err(|error| Failure::Data(error.to_string()))?);
        print(&match self.report {
            DiffReport::Text => codegen::diff_text(&changes).lines().map(folded).collect(),
            DiffReport::Markdown => codegen::diff_markdown(&changes),
        })?;
        fail_if(!changes.is_empty())
    }
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  bibcodec generate --out vendor/ansel --charset ansel --name ansel
  bibcodec generate --out vendor/ansel --charset ansel --name ansel --check
  bibcodec generate --data mine/ --out vendor/codec --charset iso5426 --mapping r53")]
pub struct Generate {
    /// The crate's directory. Only files that an earlier run wrote are replaced or removed
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// Include this set; give it again for more [default: all]
    #[arg(long, value_name = "SET")]
    charset: Vec<String>,

    /// Make this mapping the default
    #[arg(long, value_name = "NAME")]
    mapping: Option<String>,

    /// The crate's name [default: bibcodec-vendored]
    #[arg(long, value_name = "CRATE")]
    name: Option<String>,

    /// Write only what the sets need for one mapping: a small, slower crate with no `unsafe`
    #[arg(long)]
    minimal: bool,

    /// Write nothing, and exit with 1 if the crate is stale
    #[arg(long)]
    check: bool,

    #[command(flatten)]
    data: DataArg,
}

fn warn_of_broken_rules(model: &codegen::Model, sets: &[String]) -> Outcome {
    for set in model.choose(sets)? {
        for result in edits::broken(model, set).map_err(|error| Failure::Data(error.to_string()))? {
            let lines = [result.statement.clone()]
                .into_iter()
                .chain(result.details());
            let lines: String = lines.map(|line| paragraph("  ", PLAIN, &line)).collect();
            say(format_args!(
                "warning: {} breaks the rule {} ({})\n{}",
                set.name,
                result.rule,
                result.level,
                lines.trim_end()
            ));
        }
    }
    Ok(())
}

impl Generate {
    pub fn run(self) -> Outcome {
        let tables = self.data.tables()?;
        let sets = self.charset.iter().map(String::as_str);
        let mut generator = sets.fold(Generator::new(&tables), Generator::charset);
        if let Some(mapping) = &self.mapping {
            generator = generator.mapping(mapping);
        }
        if let Some(name) = &self.name {
            generator = generator.name(name);
        }
        if self.minimal {
            generator = generator.minimal();
        }
        if !self.data.is_builtin() {
            warn_of_broken_rules(tables.model(), &self.charset)?;
        }
        let out = shown(&self.out);
        if !self.check {
            generator.write_crate(&self.out)?;
            say(format_args!("wrote the crate in {out}"));
            return Ok(());
        }
        match &generator.stale_files(&self.out)?[..] {
            [] => Ok(()),
            stale => Err(Failure::Data(format!(
                "the crate in {out} is stale:\n  {}\n  try: run the same command without --check",
                stale.join("\n  ")
            ))),
        }
    }
}

#[derive(Args)]
#[command(
    after_help = "Examples:\n  bibcodec export iso5426 --as ucm -o iso5426.ucm\n  bibcodec export ansel --mapping marc-1999 --as json\n  bibcodec export marc8 --as cases -o marc8.tsv"
)]
pub struct Export {
    /// The set, by any of its labels
    #[arg(value_name = "SET")]
    set: String,

    /// The table's format
    #[arg(long = "as", value_name = "FORMAT")]
    format: ExportFormat,

    /// Export this mapping [default: the set's first]
    #[arg(long, value_name = "NAME")]
    mapping: Option<String>,

    /// Write to this file
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    data: DataArg,
}

#[derive(Clone, Copy, ValueEnum)]
enum ExportFormat {
    /// For ICU's makeconv
    Ucm,
    /// For glibc's iconv
    Charmap,
    /// Byte, code point and name, as in the Unicode Consortium's mappings
    Txt,
    /// Every table of the set
    Json,
    /// The conformance cases, each with its rule and level, as TSV
    Cases,
}

impl Export {
    pub fn run(self) -> Outcome {
        let model = self.data.model()?;
        let set = model.set(&self.set)?;
        let export = codegen::Export {
            model: &model,
            set,
            mapping: model.mapping(set, self.mapping.as_deref())?,
        };
        let text = match self.format {
            ExportFormat::Ucm => export.ucm(),
            ExportFormat::Charmap => export.charmap(),
            ExportFormat::Txt => export.txt(),
            ExportFormat::Json => export.json(),
            ExportFormat::Cases => export.cases(),
        };
        print_to(self.output.as_deref(), &text)
    }
}
