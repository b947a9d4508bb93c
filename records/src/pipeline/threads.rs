//! Runs the pipeline on one thread or several, with results in the input's order.

use std::io::Write;
use std::mem::take;
use std::sync::atomic::Ordering;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::check::fields::Checker;
use crate::format::Format;
use crate::format::document::Document;
use crate::format::traits::Reader;
use crate::pipeline::run::{Converted, Run};
use crate::pipeline::worker::{Earlier, Worker};
use crate::report::problem::{Error, Problem, ProblemKind};
use crate::report::summary::Summary;

/// How many problems a thread holds before it waits for its turn to report them.
const MAX_HELD: usize = 250;

/// Where results go.
pub(crate) struct Sink<'a, 'b> {
    pub(crate) output: &'a mut Document<dyn Write + Send + 'b>,
    pub(crate) rejects: Option<&'a mut Document<dyn Write + Send + 'b>>,
    pub(crate) report: &'a mut (dyn FnMut(Problem) + Send),
}

impl Sink<'_, '_> {
    fn write(&mut self, input: Format, converted: &Converted) -> Result<(), Error> {
        if let (Some(rejects), [_, ..]) = (&mut self.rejects, &converted.rejects[..]) {
            // One after the other, records of JSON need no commas.
            let format = if input == Format::Json {
                Format::JsonLines
            } else {
                input
            };
            rejects
                .open(format)
                .and_then(|()| rejects.add(&converted.rejects))
                .map_err(Error::Rejects)?;
        }
        self.output.add(&converted.output).map_err(Error::Write)
    }
}

/// A value that the batches use one after the other, by their numbers.
struct InOrder<T> {
    state: Mutex<(u64, T)>,
    passed: Condvar,
}

/// A batch's place in the queue. Dropping it lets the next batch go, even after a panic.
struct Turn<'a, T>(&'a InOrder<T>, u64);

impl<T> InOrder<T> {
    fn new(value: T) -> Self {
        Self {
            state: Mutex::new((0, value)),
            passed: Condvar::new(),
        }
    }
}

impl<'a, T> Turn<'a, T> {
    fn wait(&self) -> MutexGuard<'a, (u64, T)> {
        self.wait_for(self.1)
    }

    /// Waits only until so many batches have had their turn.
    fn wait_for(&self, count: u64) -> MutexGuard<'a, (u64, T)> {
        let state = self.0.state.lock().unwrap_or_else(PoisonError::into_inner);
        let state = self.0.passed.wait_while(state, |state| state.0 < count);
        state.unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Drop for Turn<'_, T> {
    fn drop(&mut self) {
        self.wait().0 += 1;
        self.0.passed.notify_all();
    }
}

struct Shared<'a, 'b, 'r> {
    run: &'r Run,
    /// With the reader goes the number of the next batch, or `None` once reading has ended.
    reader: Mutex<(&'r mut dyn Reader, Option<u64>)>,
    progress: InOrder<Earlier>,
    /// With the sink go the totals so far, or what stopped the run.
    sink: InOrder<(Sink<'a, 'b>, Result<Summary, Error>)>,
}

pub(crate) fn convert(
    run: &Run,
    reader: &mut dyn Reader,
    sink: Sink<'_, '_>,
) -> Result<Summary, Error> {
    let shared = Shared {
        run,
        reader: Mutex::new((reader, Some(0))),
        progress: InOrder::new(Earlier::default()),
        sink: InOrder::new((sink, Ok(Summary::default()))),
    };
    std::thread::scope(|scope| {
        for _ in 1..run.settings.jobs.get().min(256) {
            // If the system refuses a thread, the others do its share.
            drop(std::thread::Builder::new().spawn_scoped(scope, || shared.work()));
        }
        shared.work();
    });
    let (_, (_, result)) = shared
        .sink
        .state
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner);
    let mut summary = result?;
    if let Some(changes) = &run.transcoded {
        summary.changes += changes.load(Ordering::Relaxed);
        summary.converted += take(&mut summary.relabelled) + take(&mut summary.unchanged);
    }
    Ok(summary)
}

impl Shared<'_, '_, '_> {
    /// Each thread reads a batch, converts it and writes it, so no batch changes hands.
    fn work(&self) {
        let (mut worker, mut converted, mut held) =
            (Worker::new(self.run), Converted::default(), Vec::new());
        let mut checker = self
            .run
            .settings
            .checks_rules
            .then(|| Checker::new(&self.run.settings.codecs.registry));
        loop {
            let (number, mut read) = {
                let (reader, next) =
                    &mut *self.reader.lock().unwrap_or_else(PoisonError::into_inner);
                let Some(number) = *next else { return };
                let read = reader.fill(&mut worker.batch);
                *next = matches!(read, Ok(true)).then_some(number + 1);
                (number, read)
            };
            let turn = Turn(&self.sink, number);
            let release = |held: &mut Vec<Problem>| {
                if let (_, (sink, Ok(_))) = &mut *turn.wait() {
                    held.drain(..).for_each(&mut sink.report);
                }
                held.clear();
            };
            converted.output.clear();
            converted.rejects.clear();
            converted.summary = Summary::default();
            if let Ok(true) = read {
                let progress = Turn(&self.progress, number);
                worker.prepare(self.run, || {
                    progress.wait_for(Earlier::needed(number)).1.trends(number)
                });
                worker.follow(&mut progress.wait().1);
                drop(progress);
                let report = &mut |problem| {
                    held.push(problem);
                    if held.len() == MAX_HELD {
                        release(&mut held);
                    }
                };
                worker.batch.notices.drain(..).for_each(&mut *report);
                for index in 0..worker.batch.entries.len() {
                    worker.convert(index, self.run, checker.as_mut(), &mut converted, report);
                }
                converted.summary.omitted += worker.batch.omitted;
                if converted.summary.records() != worker.batch.records() {
                    read = Err(Error::Unsupported(
                        "the records written and reported are not all that were read; this is a fault in bibcodec",
                    ));
                }
            }
            release(&mut held);
            let (_, (sink, result)) = &mut *turn.wait();
            let Ok(summary) = result else { return };
            *summary += converted.summary;
            match read.and_then(|_| sink.write(self.run.input, &converted)) {
                Ok(()) => {}
                // The records before the break are sound, and the rest counts as one that is not.
                Err(Error::Data(problem)) if problem.kind() == ProblemKind::Damaged => {
                    (sink.report)(problem);
                    (summary.kept, summary.left_out) = (summary.kept + 1, summary.left_out + 1);
                }
                Err(error) => {
                    *result = Err(error);
                    return;
                }
            }
        }
    }
}
