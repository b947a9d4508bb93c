//! Converts under options that are given in words, and holds the outcome to what is expected.

use bibcodec_records::{Converter, Format, Options, Problem, Registry};

/// `words` is like `to=marc8 on_error=skip`.
pub fn converter(words: &str) -> Result<Converter, String> {
    let mut options = Options::default();
    let mut pairs = words.split_whitespace().flat_map(|it| it.split_once('='));
    pairs
        .try_for_each(|(name, value)| options.set(name, value))
        .and_then(|()| options.converter(&Registry::builtin()))
        .map_err(|error| error.to_string())
}

pub struct Outcome {
    input: String,
    output: Vec<u8>,
    /// A line for each problem, and for what stopped the run.
    told: Vec<String>,
}

fn line(problem: &Problem) -> String {
    let level = ["error", "warning"][usize::from(problem.is_warning())];
    format!("{level} [{}] {problem}", problem.rule())
}

pub fn convert(words: &str, input: impl AsRef<[u8]>) -> Outcome {
    convert_with(&converter(words).unwrap(), input)
}

/// What is not converted is left out of the output.
pub fn convert_with(converter: &Converter, input: impl AsRef<[u8]>) -> Outcome {
    let (input, mut output, mut told) = (input.as_ref(), Vec::new(), Vec::new());
    let (format, report) = (Format::detect(input), &mut |it| told.push(line(&it)));
    let result = converter.convert(format, input, &mut output, Some(&mut Vec::new()), report);
    told.extend(result.err().map(|error| format!("stop {error}")));
    Outcome::new(input, output, told)
}

pub fn check(input: impl AsRef<[u8]>) -> Outcome {
    let (input, mut told) = (input.as_ref(), Vec::new());
    let (format, report) = (Format::detect(input), &mut |it| told.push(line(&it)));
    converter("").unwrap().check(format, input, report).unwrap();
    Outcome::new(input, Vec::new(), told)
}

impl Outcome {
    fn new(input: &[u8], output: Vec<u8>, told: Vec<String>) -> Self {
        Self {
            input: input[..input.len().min(400)].escape_ascii().to_string(),
            output,
            told,
        }
    }

    #[track_caller]
    pub fn gives(&self, output: impl AsRef<[u8]>) -> &Self {
        let [found, wanted] =
            [&self.output, output.as_ref()].map(|it| it.escape_ascii().to_string());
        assert_eq!(found, wanted, "from {}: {:?}", self.input, self.told);
        self
    }

    /// The output is mnemonic text with these `lines`, apart from leaders. `|` parts them, and `||` records.
    #[track_caller]
    pub fn has_fields(&self, lines: &str) -> &Self {
        let text = String::from_utf8_lossy(&self.output);
        let found: Vec<_> = text.lines().filter(|it| !it.starts_with("=LDR")).collect();
        let found = found.join("|");
        let found = found.trim_end_matches('|');
        assert_eq!(found, lines, "from {}: {:?}", self.input, self.told);
        self
    }

    /// There is one problem, which has each part of `words` between stars. With no words there is none.
    #[track_caller]
    pub fn tells(&self, words: &str) -> &Self {
        let is_right = match &self.told[..] {
            [] => words.is_empty(),
            [one] => !words.is_empty() && words.split('*').all(|part| one.contains(part)),
            _ => false,
        };
        assert!(
            is_right,
            "{} tells {:?}, not {words:?}",
            self.input, self.told
        );
        self
    }
}
