//! The marks on one base: a list of bounded length, and the order they stack in.

/// The most marks that one base may have, as in Unicode's stream-safe text format.
pub const MAX_MARKS: usize = 30;
/// The canonical combining class of the marks that stack above their base.
pub(super) const ABOVE: u8 = 230;
/// The combining grapheme joiner.
pub(super) const CGJ: char = '\u{34F}';

/// A list that lives on the stack. Callers bound their input so that it fits.
pub(super) type List<T, const N: usize> = tinyvec::ArrayVec<[T; N]>;

/// A stable sort that does not allocate, for short lists.
pub(super) fn sort<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    for end in 1..items.len() {
        let mut at = end;
        while at > 0 && key(&items[at - 1]) > key(&items[at]) {
            items.swap(at - 1, at);
            at -= 1;
        }
    }
}

/// The class that a mark stacks by. One that is mapped to a spacing character goes above.
#[inline]
#[cfg(not(without = "stacking"))]
pub(super) fn stacking_class(class: u8) -> u8 {
    if class == 0 { ABOVE } else { class }
}

/// Turns marks above a base from top-to-bottom order into inside-out order, or back.
/// Marks that stand side by side keep their order.
#[cfg(not(without = "stacking"))]
pub(super) fn turn<T>(marks: &mut [T], beside: impl Fn(&T) -> bool) {
    marks.reverse();
    for run in marks.split_mut(|mark| !beside(mark)) {
        run.reverse();
    }
}
