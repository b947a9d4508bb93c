//! `bibcodec conform`

use bibcodec_codegen::internal::charset;
use bibcodec_conformance::external::plain_text;
use bibcodec_conformance::suite::{Builtin, Programs, RuleResult, Subject, Suite, report};
use clap::{Args, ValueEnum};

use crate::failure::{Failure, Outcome, fail_if};
use crate::options::{DataArg, TimeLimit};
use crate::output::print;

#[derive(Args)]
#[command(after_help = "\
Examples:
  bibcodec conform
  bibcodec conform iso5426 --decoder 'yaz-iconv -f iso5426 -t utf8'
  bibcodec conform marc8 --encoder 'yaz-iconv -f utf8 -t marc8' --report junit")]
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
    pub fn run(self) -> Outcome {
        let model = self.data.model()?;
        let [decoder, encoder] = [&self.decoder, &self.encoder].map(|command| {
            command
                .as_ref()
                .map(|command| self.time_limit.external(command))
        });
        let is_own = decoder.is_none() && encoder.is_none();
        if !is_own && self.sets.is_empty() {
            return Err(Failure::Call("name the set that the command converts, as in `bibcodec conform iso5426 --decoder COMMAND`".to_owned()));
        }
        let programs = Programs { decoder, encoder };
        let suite = Suite {
            model: &model,
            subject: if is_own {
                &Builtin as &dyn Subject
            } else {
                &programs
            },
            is_own,
            is_strict: is_own && self.data.is_builtin(),
        };
        let mut sets = model.choose(&self.sets)?;
        let has_mapping = |set: &&_| model.mapping(set, self.mapping.as_deref()).is_ok();
        if self.sets.is_empty() && sets.iter().any(has_mapping) {
            sets.retain(has_mapping);
        }
        let mut results = Vec::new();
        for set in sets {
            let chosen = [model.mapping(set, self.mapping.as_deref())?.name.clone()];
            let mappings = if is_own && self.mapping.is_none() {
                &set.mappings[..]
            } else {
                &chosen
            };
            for program in [&programs.decoder, &programs.encoder].into_iter().flatten() {
                program
                    .try_out(&plain_text(&model, set))
                    .map_err(|error| Failure::Call(error.to_string()))?;
            }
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
            results.extend(
                suite
                    .run(set, mappings, codec)
                    .map_err(|error| Failure::Call(error.to_string()))?,
            );
        }
        print(&match self.report {
            Report::Text => report::text(&results),
            Report::Json => report::json(&results),
            Report::Junit => report::junit(&results),
        })?;
        fail_if(results.iter().any(RuleResult::fails))
    }
}
