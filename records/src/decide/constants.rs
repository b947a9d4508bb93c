//! The main constants of deciding and repairing. A cost is in tenths of a nat, and lower is likelier.

/// One word in ten is not in its record's language.
pub(super) const FOREIGN_WORD: i32 = 23;
/// What a letter costs more in a language that lacks it than in all languages together.
pub(super) const FOREIGN_LETTER: i32 = 50;
/// A letter or a sign that the model has never seen is one of very many.
pub(super) const UNSEEN: i32 = 150;
/// A byte of an encoding that we lack is one of 128. The first figure is for one that follows no other,
/// and counts too that only one letter in thirty is outside ASCII.
pub(super) const UNKNOWN_BYTE: [i32; 2] = [83, 49];
/// A word costs at most this much more than its unknown bytes would, since any word may be a rare name.
pub(crate) const RAREST: i32 = 65;
/// What it costs more than an unknown byte that some bytes are damaged, and so are no character.
pub(super) const FAULT: i32 = 85;
/// The same at the very end of a field, since most damage is text that was cut short.
pub(super) const CUT_SHORT: i32 = 35;
/// A digit or a sign of ASCII.
pub(super) const ASCII_SIGN: i32 = 30;
/// A mark on a space, and one after a number, where some catalogues have it for a degree sign.
pub(super) const SPACING_MARK: [i32; 2] = [110, 60];
/// A sign at its place beside a number, as in `75°` and `£4`.
pub(super) const NUMBER_SIGN: i32 = 30;
/// A word's first capital, and its second.
pub(super) const CAPITALS: [i32; 2] = [10, 25];
/// A sign on the wrong side of a word, a letter against a digit, or a change of case within a word.
pub(super) const MISPLACED: i32 = 65;
/// A word or a sign that is in another encoding than its record, and each further one in that record.
pub(super) const STRAY: [i32; 2] = [70, 25];
/// A sign of ASCII that is written in a set's right half, or that is read as a letter under no label.
pub(super) const CHANGED_ASCII: i32 = 85;

/// How often a label is false.
pub(super) const FALSE_LABELS: f32 = 0.02;
/// The weights, as in the table of candidates, of a set that it does not list, of a dialect's own set,
/// and of all the encodings that we lack.
pub(super) const UNLISTED: f32 = 5.0;
pub(super) const NATIVE: f32 = 100.0;
pub(super) const LACKING: f32 = 5.0;
/// How often a record's accented words are in the language of its code, and else in those of its file.
pub(super) const AS_CODED: f32 = 0.7;
pub(super) const AS_IN_FILE: f32 = 0.7;

/// How many records count as being in the encodings that none of a file has been seen in.
pub(super) const UNSEEN_RECORDS: f32 = 0.005;
/// The most records that earlier batches count for, so that a file may change its encoding.
pub(super) const MEMORY: f32 = 40.0;
/// The most records that a whole file counts for, so that a stray record is still found.
pub(super) const MOST_RECORDS: f32 = 60.0;
/// So many records bear a label out. Fewer are more often misjudged than not.
pub(crate) const BORNE_OUT: usize = 3;
/// So many records in a row settle an encoding against the label.
pub(super) const SETTLED: usize = 8;
/// The label's reading of a word must then be this much better, to cast doubt on that.
pub(super) const REFUTED: i32 = 30;
/// How much oddness in a record's other words each ordinary letter with a mark makes up for.
pub(super) const VOUCHED: i32 = 15;
/// An encoding rules a file if it has this share of the records that are not UTF-8.
pub(super) const RULING: f32 = 0.8;
/// A letter is ordinary between two others if it and the next cost at most this much together.
pub(super) const ORDINARY: u8 = 120;
/// Most pairs are ordinary in some language. One that costs at most this much in any is so wherever it stands.
pub(super) const COMMON: u8 = 70;
/// A sign is ordinary in its place if it costs at most this much.
pub(super) const ORDINARY_SIGN: i32 = 80;

/// The lead, in nats, at which a reading is taken against its label. That is three to two.
pub(super) const CLEAR: f32 = 0.4;
/// The leads at which the label's reading, and any other, need no warning.
pub(super) const UNDOUBTED: f32 = 1.5;
pub(super) const CERTAIN: f32 = 3.0;
/// So many characters of UTF-8 do not happen by chance in any other encoding.
pub(super) const SURELY_UTF8: usize = 4;

/// A word is odd if it costs this much more than its unknown bytes would. Until one is met, no further
/// encoding is tried. The second figure holds where the file has borne the label out.
pub(crate) const ODD: [i32; 2] = [-25, 0];
/// A candidate that falls this far behind the best is dropped.
pub(super) const HOPELESS: i32 = 300;

/// What a repair must gain, beside the rarity of its mistake: in a whole record, in one subfield of it,
/// and in one word of that. To harm sound text is worse than to miss garbled text.
pub(crate) const LEFT_ALONE: [i32; 3] = [45, 85, 125];
/// What each word must gain too, so that many rare words do not add up to a mistake.
pub(crate) const WORD_LEFT_ALONE: i32 = 20;
/// The most that one word gains, unless it becomes UTF-8. It may be a list of letters.
pub(crate) const MOST_GAIN: i32 = 150;
/// Encodings of at least this weight are all often taken for each other.
pub(crate) const OFTEN_MISTAKEN: f32 = 30.0;
/// What it counts for that misread bytes are valid UTF-8, as few are by chance.
pub(crate) const VALID_UTF8: i32 = 40;
