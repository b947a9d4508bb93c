//! The inputs that an outside converter is tried on.

use std::collections::BTreeSet;

use bibcodec_codegen::internal::*;

/// One position of a table, alone or on a letter.
pub(super) struct Trial<'a> {
    pub(super) table: &'a Table,
    pub(super) position: Position,
    pub(super) bytes: Vec<u8>,
    /// The letter that a mark is tried on.
    pub(super) base: Option<char>,
    /// Whether that makes a precomposed letter.
    pub(super) composes: bool,
}

/// The trials for each table that text in the set can reach. Those of one position are together,
/// and the first has no base or the letter x.
pub(super) fn trials<'a>(repertoire: &Repertoire<'a>) -> Vec<Vec<Trial<'a>>> {
    let members = repertoire.reachable().cloned().chain(repertoire.controls());
    members
        .map(|member| of_member(repertoire, &member))
        .collect()
}

fn of_member<'a>(repertoire: &Repertoire<'a>, member: &Member) -> Vec<Trial<'a>> {
    let table = repertoire.table(member);
    let on =
        |position: Position, base: u8| [repertoire.bytes(member, position), vec![base]].concat();
    let is_listed = |one: &Character| one.status != Status::Vendor || !table.wide;
    let listed = table.characters.iter().filter(|(_, one)| is_listed(one));
    let mut positions: BTreeSet<_> = listed.map(|(&position, _)| position).collect();
    if *member == repertoire.set.members[1] {
        positions.extend(Position::graphic());
    }
    let mut trials = Vec::new();
    for position in positions {
        let mut add = |bytes, base, composes| {
            trials.push(Trial {
                table,
                position,
                bytes,
                base,
                composes,
            })
        };
        let character = table.characters.get(&position);
        if let Some(double) = table
            .doubles
            .iter()
            .find(|double| double.positions.contains(&position))
        {
            // Its own letters, where it has any, tell a double tilde from a ligature.
            let base =
                |side: usize, usual: u8| match double.bases[side].last().map(String::as_bytes) {
                    Some(&[letter]) => letter,
                    _ => usual,
                };
            add(
                [
                    on(double.positions[0], base(0, b't')),
                    on(double.positions[1], base(1, b'h')),
                ]
                .concat(),
                None,
                false,
            );
        } else if character.is_some_and(|one| !one.is_mark()) {
            add(repertoire.bytes(member, position), None, false);
        } else if character.is_none() {
            // The converter may have a mark here.
            add(on(position, BASE), Some(BASE.into()), false);
        } else {
            let spellings = repertoire
                .letters()
                .iter()
                .flat_map(|letter| &letter.spellings);
            let composed: Vec<_> = spellings
                .filter(|one| {
                    one.table == member.table
                        && matches!(one.marks[..], [(at, _)] if at == position)
                })
                .collect();
            let letters = (b'A'..=b'Z')
                .chain(b'a'..=b'z')
                .filter(|&base| base != BASE);
            for base in [BASE]
                .into_iter()
                .chain(letters)
                .filter(|&base| repertoire.has_ascii(base))
            {
                let composes = composed.iter().any(|one| one.base == char::from(base));
                add(on(position, base), Some(base.into()), composes);
            }
            for one in composed.iter().filter(|one| !one.base.is_ascii()) {
                add(one.bytes.clone(), Some(one.base), true);
            }
        }
    }
    trials
}
