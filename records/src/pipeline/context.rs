//! What follows from a record's dialect and label. Most records share it with the one before.

use crate::charset::encoding::{Encoding, Reading};
use crate::decide::candidates::{self, Candidate, Candidates};
use crate::decide::words::hash;
use crate::dialect;
use crate::dialect::label::Label;
use crate::dialect::traits::{Demands, Dialect};
use crate::format::traits::Framing;
use crate::pipeline::settings::Settings;
use crate::record::Record;
use crate::record::batch::{Batch, Store};
use crate::report::problem::{Problem, ProblemKind};
use crate::report::remedy::Remedy;

pub(crate) struct Context {
    pub(crate) dialect: &'static dyn Dialect,
    /// The label as the record spells it.
    bytes: Vec<u8>,
    pub(crate) label: Label,
    /// The same for all the records of one dialect and label.
    pub(crate) key: u64,
    pub(crate) candidates: Candidates,
    pub(crate) demands: Demands,
    /// The encoding that the caller names, or else the label's.
    pub(crate) claimed: Option<Reading>,
    /// The set that the dialect has when it is not in Unicode.
    pub(crate) native: Option<Reading>,
    /// The encoding of the output, and what the dialect calls it.
    pub(crate) to: Reading,
    pub(crate) to_name: Option<String>,
    /// Whether ASCII comes out as it goes in.
    pub(crate) keeps_ascii: bool,
    /// The warning for each record, if the dialect cannot name the output's encoding.
    pub(crate) warning: Option<Problem>,
}

impl Context {
    fn new(
        dialect: &'static dyn Dialect,
        bytes: &[u8],
        all: &[Candidate],
        settings: &Settings,
    ) -> Self {
        let label = dialect.read_label(bytes, &settings.codecs);
        let to = settings.codecs.reading(settings.to);
        let native = dialect.id().and_then(|id| settings.codecs.native(id));
        let named = settings.from.or(settings.assumed);
        let claimed = match (
            named.map(|from| settings.codecs.reading(from)),
            label.reading(),
        ) {
            // The label may say more, such as which tables a UNIMARC record starts with.
            (Some(from), Some(labelled)) if from.encoding() == labelled.encoding() => {
                Some(labelled)
            }
            (from, labelled) => from.or(labelled),
        };
        let warning = match (to, native) {
            (Reading::Set(ours), Some(Reading::Set(theirs))) if !dialect.can_name(ours, theirs) => {
                let (name, set) = (dialect.name(), settings.to);
                let cause = format!(
                    "{name} has no label for {set}, so other programs cannot tell what this record is in"
                );
                let problem = Problem::new(ProblemKind::Unlabelled, 0, cause).warning();
                Some(problem.with([Remedy::WriteIn(theirs.charset().into())]))
            }
            _ => None,
        };
        Self {
            dialect,
            bytes: bytes.to_vec(),
            demands: dialect.demands(bytes),
            key: hash(&[dialect.name().as_bytes(), bytes].concat()),
            candidates: Candidates::new(
                all,
                claimed,
                native,
                dialect.has_one_label().then_some(to),
            ),
            label,
            claimed,
            native,
            to,
            to_name: dialect
                .id()
                .and_then(|id| settings.codecs.label_for(id, to.encoding()))
                .map(str::to_owned),
            keeps_ascii: to.keeps_ascii() && claimed.is_none_or(|claimed| claimed.keeps_ascii()),
            warning,
        }
    }

    /// Why no record of this context can be written in the output's encoding.
    pub(crate) fn refusal(&self) -> Option<Problem> {
        let release = self.to.codec().and(self.demands.only_unicode)?;
        let cause =
            format!("{release} allows only Unicode, so no record of this file was converted");
        Some(
            Problem::new(ProblemKind::Unencodable, 0, cause)
                .with([Remedy::WriteIn(Encoding::UTF_8)]),
        )
    }
}

/// The contexts of one batch.
#[derive(Default)]
pub(crate) struct Contexts {
    known: Vec<Context>,
    /// The index of each record's.
    of_records: Vec<usize>,
    label: Vec<u8>,
    candidates: Option<Vec<Candidate>>,
}

impl Contexts {
    /// How many of the latest are searched, and how many last from one batch to the next.
    const RECENT: usize = 32;

    pub(crate) fn find(
        &mut self,
        batch: &Batch,
        framing: Option<&dyn Framing>,
        settings: &Settings,
    ) {
        self.of_records.clear();
        self.known.truncate(Self::RECENT);
        let mut inherited = None;
        if let (Some(framing), header @ [_, ..]) = (framing, &batch.header[..]) {
            let mut store = Store::default();
            let entry = store.entry(0, 0..header.len(), |store, frame| {
                framing.read(header, store, frame)
            });
            self.index_of(&store.record(&entry, header), &mut inherited, settings);
        }
        for (index, entry) in batch.entries.iter().enumerate() {
            let found = match entry.damage {
                None => self.index_of(&batch.record(index), &mut inherited, settings),
                Some(_) => usize::MAX,
            };
            self.of_records.push(found);
        }
    }

    fn index_of(
        &mut self,
        record: &Record<'_>,
        inherited: &mut Option<usize>,
        settings: &Settings,
    ) -> usize {
        let dialect = dialect::of(record);
        self.label.clear();
        if let (false, Some(index)) = (dialect.find_label(record, &mut self.label), *inherited) {
            return index;
        }
        let is_same =
            |known: &Context| known.bytes == self.label && known.dialect.name() == dialect.name();
        let first = self.known.len().saturating_sub(Self::RECENT);
        let found = self.known[first..].iter().position(is_same);
        let index = found.map_or(self.known.len(), |at| first + at);
        if found.is_none() {
            let all = self
                .candidates
                .get_or_insert_with(|| candidates::all(&settings.codecs));
            let context = Context::new(dialect, &self.label, all, settings);
            self.known.push(context);
        }
        *inherited.insert(index)
    }

    /// The context of a record of the batch. A damaged record has none.
    pub(crate) fn of(&self, index: usize) -> Option<&Context> {
        self.known.get(self.of_records[index])
    }
}
