//! The library's results as JSON, with the names of the classes in `bibcodec/_reports.py`.

use bibcodec_records::{Detection, Problem, Summary};
use serde_json::{Value, json};

pub fn problem(problem: &Problem) -> Value {
    let place = problem.place();
    json!({
        "message": problem.to_string(),
        "rule": problem.rule(),
        "is_warning": problem.is_warning(),
        "offset": place.offset,
        "line": place.line,
        "record": place.record,
        "id": place.id,
        "tag": place.tag,
        "remedies": problem.remedies().iter().map(ToString::to_string).collect::<Vec<_>>(),
    })
}

pub fn summary(summary: &Summary) -> Value {
    json!({
        "converted": summary.converted,
        "relabelled": summary.relabelled,
        "unchanged": summary.unchanged,
        "kept": summary.kept,
        "left_out": summary.left_out,
        "omitted": summary.omitted,
        "by_evidence": summary.by_evidence,
        "changes": summary.changes,
        "repairs": summary.repairs,
        "remapped": summary.remapped,
        "fallbacks": summary.fallbacks,
    })
}

pub fn detection(found: &Detection) -> Value {
    json!({
        "format": found.foreign.map_or(found.format.to_string(), |(what, _)| what.to_owned()),
        "records": found.records,
        "unreadable": found.unreadable,
        "dialects": found.dialects,
        "labels": found.labels,
        "encodings": found.encodings.iter().map(|(encoding, count)| (encoding.map(|encoding| encoding.to_string()), count)).collect::<Vec<_>>(),
        "samples": found.readings.iter().map(|sample| (sample.encoding.to_string(), &sample.words)).collect::<Vec<_>>(),
    })
}
