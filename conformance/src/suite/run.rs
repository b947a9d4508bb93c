//! Runs the cases of one rule, and finds which failures another mapping explains.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use bibcodec_codegen::internal::{Case, Direction, Repertoire, Rule, spell, spell_expected, word};

use super::{Failure, RuleResult};
use crate::external::{Answer, Program};
use crate::judge::{Judge, is_refusal, own_answer};

/// A set under one mapping, with the judge of its cases.
pub(super) struct Reference<'a> {
    pub(super) repertoire: Repertoire<'a>,
    pub(super) judge: Judge<'a>,
}

/// A case and the wrong answer that it got.
type Wrong = (Case, Answer);

/// Runs `rule` under `reference`. With no `programs`, bibcodec's own codec is run.
pub(super) fn run(
    rule: &Rule,
    reference: &Reference<'_>,
    all: &[Reference<'_>],
    programs: &[Program],
    result: &mut RuleResult,
) -> io::Result<()> {
    let (judge, mapping) = (reference.judge, reference.repertoire.mapping);
    let cases = reference.repertoire.cases(rule);
    if programs.is_empty() {
        for case in cases {
            let whole = case.repeated(case.repeat);
            let answer = own_answer(&whole, judge.codec)?;
            result.cases += 1;
            if !judge.is_right(&whole, &answer) {
                result
                    .failures
                    .push(failure(&case, mapping, &answer, Vec::new()));
            }
        }
        return Ok(());
    }
    for program in programs {
        let mut wrong = Vec::new();
        for (case, answer) in ask(program, judge, &cases)? {
            match answer {
                Some(answer) if judge.is_right(&case.repeated(case.repeat), &answer) => {
                    result.cases += 1
                }
                Some(answer) if !program.is_off_its_list(&case.marks, &answer) => {
                    wrong.push((case, answer))
                }
                _ => result.not_tried += 1,
            }
        }
        result.cases += wrong.len();
        let mut explained = vec![Vec::new(); wrong.len()];
        for other in all
            .iter()
            .filter(|other| other.repertoire.mapping != mapping && !wrong.is_empty())
        {
            let are_right = are_right_under(other, rule, program, &wrong)?;
            for (names, _) in explained.iter_mut().zip(are_right).filter(|pair| pair.1) {
                names.push(other.repertoire.mapping.to_owned());
            }
        }
        let failures = wrong.iter().zip(explained);
        result
            .failures
            .extend(failures.map(|((case, answer), names)| failure(case, mapping, answer, names)));
    }
    Ok(())
}

/// The cases that `program` can be asked, with its answers. It cannot be given bibcodec's options.
fn ask(
    program: &Program,
    judge: Judge<'_>,
    cases: &[Case],
) -> io::Result<Vec<(Case, Option<Answer>)>> {
    let cases = cases
        .iter()
        .filter(|case| case.direction == program.direction && case.options.is_empty());
    // Some cases are about how an input ends, or leave another table in force when it does.
    let can_share = |case: &&Case| {
        let is_restored =
            || program.direction == Direction::Encode || judge.ends_as_it_began(&case.input);
        !case.from_standard && case.repeat == 1 && !case.expected.is_empty() && is_restored()
    };
    let (shared, single): (Vec<_>, Vec<_>) = cases.partition(can_share);
    let inputs: Vec<_> = shared.iter().map(|case| &case.input[..]).collect();
    let passes = |i: usize, answer: &Answer| judge.is_right(shared[i], answer);
    let mut answers = Vec::new();
    let mut hangs = 0;
    for case in single {
        let (case, answer) = match case.repeat {
            _ if hangs > 2 => (case.clone(), None),
            1 => (case.clone(), Some(program.alone(&case.input)?)),
            _ => ask_at_length(program, judge, case)?,
        };
        hangs += usize::from(answer == Some(Answer::Hung));
        answers.push((case, answer));
    }
    let shared_answers = program.answers(&inputs, &passes)?;
    answers.extend(shared.into_iter().cloned().zip(shared_answers));
    Ok(answers)
}

/// Runs a long case, and cuts one that fails down to few repeats. It is not tried if its unit alone
/// fails, which is another rule's finding.
fn ask_at_length(
    program: &Program,
    judge: Judge<'_>,
    case: &Case,
) -> io::Result<(Case, Option<Answer>)> {
    let attempt = |times: usize| -> io::Result<_> {
        let whole = case.repeated(times);
        let answer = program.alone(&whole.input)?;
        Ok((judge.is_right(&whole, &answer), answer))
    };
    if !attempt(1)?.0 {
        return Ok((case.clone(), None));
    }
    let (mut good, mut bad) = (1, case.repeat);
    let (is_right, mut answer) = attempt(bad)?;
    while !is_right && bad - good > 1 && answer != Answer::Hung {
        let times = (good * 8).min(good.midpoint(bad));
        match attempt(times)? {
            (true, _) => good = times,
            (false, wrong) => (bad, answer) = (times, wrong),
        }
    }
    Ok((
        Case {
            repeat: bad,
            ..case.clone()
        },
        Some(answer),
    ))
}

/// Whether each of the `wrong` answers is what the mapping of `other` leads to.
fn are_right_under(
    other: &Reference<'_>,
    rule: &Rule,
    program: &Program,
    wrong: &[Wrong],
) -> io::Result<Vec<bool>> {
    let judge = other.judge;
    let mut cases = other.repertoire.cases(rule);
    cases.retain(|case| case.direction == program.direction && case.options.is_empty());
    let by_input: BTreeMap<_, _> = cases.iter().map(|case| (&case.input, case)).collect();
    // An encoder may reach the same bytes from the other mapping's code point.
    let unmatched = wrong
        .iter()
        .filter(|(case, _)| !by_input.contains_key(&case.input));
    let missed: BTreeSet<_> = unmatched.flat_map(|(case, _)| &case.expected).collect();
    let is_counterpart = |case: &&Case| {
        case.direction == Direction::Encode
            && case.expected.iter().any(|bytes| missed.contains(bytes))
    };
    let counterparts: Vec<_> = cases.iter().filter(is_counterpart).cloned().collect();
    let mut reached = BTreeMap::new();
    for (case, answer) in ask(program, judge, &counterparts)? {
        let is_right = answer.is_some_and(|answer| judge.is_right(&case, &answer));
        reached.extend(case.expected.into_iter().map(|bytes| (bytes, is_right)));
    }
    let is_right = |(case, answer): &Wrong| {
        if case.repeat > 1 {
            return Ok(false);
        } else if let Some(same) = by_input.get(&case.input) {
            return Ok(judge.is_right(same, answer));
        } else if let Some(&is_right) = case.expected.iter().find_map(|bytes| reached.get(bytes)) {
            return Ok(is_right);
        }
        Ok(match own_answer(case, judge.codec)? {
            Answer::Output(output) if case.direction == Direction::Decode => {
                judge.is_right(&Case::decode(Vec::new(), vec![output]), answer)
            }
            _ => is_refusal(case.direction, answer),
        })
    };
    wrong.iter().map(is_right).collect()
}

fn failure(case: &Case, mapping: &str, answer: &Answer, right_under: Vec<String>) -> Failure {
    let decodes = case.direction == Direction::Decode;
    let got = match answer {
        // Long output is shown from where it leaves the pattern.
        Answer::Output(output) if case.repeat > 1 => {
            let first_unit = memchr::memmem::find(output, b"x").map_or(0, |at| {
                at + output[at..]
                    .iter()
                    .take_while(|&&byte| byte == b'x')
                    .count()
            });
            let unit = &output[..first_unit];
            let same = output
                .chunks(unit.len().max(1))
                .take_while(|&part| part == unit)
                .count();
            let rest = &output[same * unit.len()..];
            format!(
                "{} {same} times, then {}",
                spell(unit, decodes),
                Answer::Output(rest[..rest.len().min(24)].to_vec()).spelled(decodes)
            )
        }
        _ => answer.spelled(decodes),
    };
    Failure {
        direction: word(case.direction),
        mapping: mapping.to_owned(),
        options: case.spelled_options(),
        input: spell(&case.input, !decodes),
        expected: spell_expected(&case.expected, decodes),
        got,
        right_under,
        known: false,
        size: case.input.len() * case.repeat,
    }
}
