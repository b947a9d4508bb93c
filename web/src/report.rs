//! The library's results as the page takes them.

use bibcodec_records::{Detection, Problem, Remedy, Summary};
use serde_json::{Value, json};

/// How many errors, warnings and repairs are listed, of each.
const LISTED: usize = 100;

/// What to try, of what the page can do.
pub fn advice(problem: &Problem) -> String {
    let phrase = |remedy: &Remedy| match remedy {
        Remedy::ReadAs(_)
        | Remedy::ByHand(_)
        | Remedy::WriteXml
        | Remedy::SetAside
        | Remedy::NameEncoding => Some(remedy.to_string()),
        _ => None,
    };
    let phrases: Vec<_> = problem.remedies().iter().filter_map(phrase).collect();
    if phrases.is_empty() {
        "look at this place in the file".to_owned()
    } else {
        phrases.join("; ")
    }
}

#[derive(Default)]
struct Listed {
    count: u64,
    first: Vec<Value>,
}

#[derive(Default)]
pub struct Findings {
    errors: Listed,
    warnings: Listed,
    repairs: Listed,
}

impl Findings {
    pub fn add(&mut self, problem: &Problem) {
        let listed = match problem.change() {
            Some(_) => &mut self.repairs,
            None if problem.is_warning() => &mut self.warnings,
            None => &mut self.errors,
        };
        listed.count += 1;
        if listed.first.len() < LISTED {
            let place = problem.place().to_string();
            listed.first.push(match problem.change() {
                Some(change) => json!({"place": place, "before": change.before, "after": change.after}),
                None => json!({"place": place, "cause": problem.cause(), "near": problem.excerpt(), "advice": advice(problem)}),
            });
        }
    }

    pub fn with(self, summary: &Summary) -> Value {
        let [errors, warnings, repairs] = [self.errors, self.warnings, self.repairs]
            .map(|listed| json!({"count": listed.count, "first": listed.first}));
        json!({
            "converted": summary.converted + summary.relabelled + summary.unchanged,
            "notConverted": summary.kept,
            "leftOut": summary.left_out,
            "errors": errors,
            "warnings": warnings,
            "repairs": repairs,
        })
    }
}

pub fn detection(found: &Detection) -> Value {
    json!({
        "format": found.format.to_string(),
        "isMarc": found.format.is_marc(),
        "foreign": found.foreign.map(|(what, remedy)| format!("This seems to be {what}. Try this: {remedy}.")),
        "records": found.records,
        "dialects": found.dialects,
        "labels": found.labels,
        "encodings": found.encodings.iter().map(|(encoding, count)| (encoding.map(|encoding| encoding.to_string()), count)).collect::<Vec<_>>(),
        "readings": found.readings.iter().map(|sample| (sample.encoding.to_string(), &sample.words)).collect::<Vec<_>>(),
    })
}
