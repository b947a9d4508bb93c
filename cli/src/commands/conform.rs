//! `bibcodec conform`

use std::path::PathBuf;

use bibcodec_codegen::internal::{Direction, Repertoire, charset, rules_of, unknown};
use bibcodec_conformance::external::Program;
use bibcodec_conformance::suite::{Baseline, RuleResult, Suite, report};
use clap::{Args, ValueEnum};

use crate::failure::{Failure, Outcome, fail_if};
use crate::input::shown;
use crate::options::{DataArg, TimeLimit};
use crate::output::print;

#[derive(Args)]
#[command(after_help = "\
Examples:
  bibcodec conform
  bibcodec conform iso5426 --decoder 'yaz-iconv -f iso5426 -t utf8'
  bibcodec conform marc8 --encoder 'yaz-iconv -f utf8 -t marc8' --report junit
  bibcodec conform marc8 --decoder ./mine --rule ansel-4.3 --baseline known.json")]
pub struct Conform {
    /// The sets whose rules to run; another converter takes one [default: all]
    #[arg(value_name = "SET")]
    sets: Vec<String>,

    /// Test this shell command, which reads the set and writes UTF-8
    #[arg(long, value_name = "COMMAND")]
    decoder: Option<String>,

    /// Test this shell command, which reads UTF-8 and writes the set
    #[arg(long, value_name = "COMMAND")]
    encoder: Option<String>,

    /// Expect this mapping [default: for another converter the set's first, and for bibcodec each]
    #[arg(long, value_name = "NAME")]
    mapping: Option<String>,

    /// Run only this rule; give it again for more [default: all]
    #[arg(long, value_name = "ID")]
    rule: Vec<String>,

    /// Fail only on what is not wrong in this earlier JSON report
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,

    /// The report's format
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    report: Report,

    #[command(flatten)]
    data: DataArg,

    #[command(flatten)]
    time_limit: TimeLimit,
}

#[derive(Clone, Copy, ValueEnum)]
enum Report {
    Text,
    Json,
    Junit,
}

impl Conform {
    fn baseline(&self) -> Outcome<Option<Baseline>> {
        let Some(path) = &self.baseline else {
            return Ok(None);
        };
        let json = std::fs::read_to_string(path)
            .map_err(|error| Failure::Call(format!("{}: {error}", shown(path))))?;
        Baseline::parse(json.trim_start_matches('\u{FEFF}')).map(Some).map_err(|error| {
            Failure::Call(format!(
                "{} is not a report that lists its failing cases: {error}\n  try: write it with `bibcodec conform --report json`",
                shown(path)
            ))
        })
    }

    pub fn run(self) -> Outcome {
        let model = self.data.model()?;
        let baseline = self.baseline()?;
        let is_own = self.decoder.is_none() && self.encoder.is_none();
        if !is_own && self.sets.is_empty() {
            return Err(Failure::Call("name the set that the command converts, as in `bibcodec conform iso5426 --decoder COMMAND`".to_owned()));
        }
        let mut sets = model.choose(&self.sets)?;
        let has_mapping = |set: &&_| model.mapping(set, self.mapping.as_deref()).is_ok();
        if self.sets.is_empty() && sets.iter().any(has_mapping) {
            sets.retain(has_mapping);
        }
        let mut rules: Vec<_> = sets.iter().map(|set| rules_of(&model, set)).collect();
        let known = || rules.iter().flatten().map(|rule| rule.id.as_str());
        if let Some(id) = self
            .rule
            .iter()
            .find(|id| known().all(|known| known != *id))
        {
            return Err(Failure::Call(unknown("rule", id, known())));
        }
        let failed = |error: std::io::Error| Failure::Call(error.to_string());
        let mut results = Vec::new();
        for (set, rules) in sets.into_iter().zip(&mut rules) {
            rules.retain(|rule| self.rule.is_empty() || self.rule.contains(&rule.id));
            let chosen = [model.mapping(set, self.mapping.as_deref())?.name.clone()];
            let mappings = if is_own && self.mapping.is_none() {
                &set.mappings[..]
            } else {
                &chosen
            };
            let stale = || {
                Failure::Call(format!(
                    "this program was built with tables that have {}, but without its codec; run `cargo xtask generate`",
                    set.name
                ))
            };
            let codec = if self.data.is_builtin() {
                bibcodec::for_label(&set.name).ok_or_else(stale)?.codec()
            } else {
                charset(&model, set).codec()
            };
            let repertoire = Repertoire::new(&model, set, &chosen[0]);
            let expected = codec.mapping(&chosen[0]).map_err(|_| stale())?;
            let mut programs = Vec::new();
            for (command, direction) in [
                (&self.decoder, Direction::Decode),
                (&self.encoder, Direction::Encode),
            ] {
                if let Some(command) = command {
                    let external = self.time_limit.external(command);
                    programs.push(
                        Program::new(external, direction, &repertoire, expected).map_err(failed)?,
                    );
                }
            }
            let suite = Suite {
                model: &model,
                programs: &programs,
                is_strict: is_own && self.data.is_builtin(),
            };
            results.extend(suite.run(set, rules, mappings, codec).map_err(failed)?);
        }
        if let Some(baseline) = baseline {
            results.iter_mut().for_each(|result| baseline.apply(result));
        }
        print(&match self.report {
            Report::Text => report::text(&results),
            Report::Json => report::json(&results),
            Report::Junit => report::junit(&results),
        })?;
        fail_if(results.iter().any(RuleResult::fails))
    }
}
