//! Turns the library's remedies into flags.

use bibcodec_records::Remedy;

fn phrase(remedy: &Remedy) -> String {
    match remedy {
        Remedy::ReadAs(encoding) if encoding.to_string() == "windows-1252" => {
            format!("read it as Latin-1 with -f {encoding}")
        }
        Remedy::ReadAs(encoding) => format!("read it with -f {encoding}"),
        Remedy::Confirm(encoding) => format!("if the text is right, say so with -f {encoding}"),
        Remedy::NameEncoding => {
            "name its character set with -f, which `bibcodec detect` helps to find".to_owned()
        }
        Remedy::WriteIn(encoding) => format!("write it with -t {encoding}"),
        Remedy::OtherMapping => "choose another --mapping".to_owned(),
        Remedy::References => "--ncr writes it as &#xXXXX; and loses nothing".to_owned(),
        Remedy::Fallback => "--fallback writes its nearest plain form".to_owned(),
        Remedy::Repair => "`bibcodec convert --repair` makes this change".to_owned(),
        Remedy::Replace => "--on-error replace goes on past it".to_owned(),
        Remedy::AsText => "--format text reads it as it was given all the same".to_owned(),
        Remedy::WriteXml => "--as marcxml has no such limit".to_owned(),
        Remedy::SetAside => "--rejects FILE keeps it".to_owned(),
        other => other.to_string(),
    }
}

/// What to try, on one line.
pub fn advice(remedies: &[Remedy]) -> String {
    remedies.iter().map(phrase).collect::<Vec<_>>().join("; ")
}
