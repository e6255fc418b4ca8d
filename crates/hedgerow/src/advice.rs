//! Puts the [`Advice`] of the lower crates into words, with the flags of the command.
//!
//! Those crates say only which choice would help. Whatever they report passes through here on its way to the user.

use hedgerow_format::Assumption;
use hedgerow_grammar::{Advice, Diagnostic};
use hedgerow_xml::{XmlAdvice, escape_attribute, parser};

/// Advice in words, and where they go.
enum Wording {
    /// They continue the message, so they start with their own punctuation.
    InMessage(String),
    /// They are help, which is shown below the source.
    Help(String),
}

fn xml_ending(advice: XmlAdvice) -> &'static str {
    match advice {
        XmlAdvice::NameEncoding => "; name its encoding with `--encoding`, such as `--encoding windows-1252`",
        XmlAdvice::AllowExternalEntities => ", and external entities are read only with `--external-entities`",
    }
}

fn wording(advice: &Advice) -> Wording {
    match advice {
        Advice::Xml(advice) => Wording::InMessage(xml_ending(*advice).into()),
        Advice::ReadAs { syntax } => Wording::Help(format!("read it with `--from {syntax}`")),
        Advice::ReadAsVersion { syntax, title } => {
            Wording::Help(format!("`--from {syntax}` reads the schema as {title}"))
        }
        Advice::MapInCatalog { url } => Wording::Help(format!(
            "save the file, and name with `-C` a catalog that has this entry:\n{}",
            catalog_entry(url)
        )),
        Advice::KeepStandardAttributes => {
            Wording::Help("`--standard-attributes` writes one that does, and accepts all the values everywhere".into())
        }
        Advice::BindPrefix { prefix } => Wording::Help(format!("bind it with `--dtd-prefix {prefix}=URI`")),
        Advice::ChooseNamespaceOf { prefix } => {
            Wording::InMessage(format!("; choose with `--dtd-prefix {prefix}=URI`"))
        }
        Advice::ChooseDefaultNamespace => Wording::InMessage("; choose with `--dtd-namespace URI`".into()),
    }
}

/// An entry that maps the URL to a local file of the same name.
fn catalog_entry(url: &str) -> String {
    let mut escaped = String::new();
    escape_attribute(url, &mut escaped);
    let name = url.rsplit('/').next().unwrap_or_default();
    format!("<system systemId=\"{escaped}\" uri=\"path/to/{name}\"/>")
}

/// The diagnostic with its advice worked into its message or its help.
pub(crate) fn worded_diagnostic(mut diagnostic: Diagnostic) -> Diagnostic {
    match diagnostic.advice.take().as_deref().map(wording) {
        None => {}
        Some(Wording::InMessage(ending)) => diagnostic.message += &ending,
        Some(Wording::Help(words)) => {
            diagnostic.help = Some(match diagnostic.help {
                Some(help) => format!("{help}; {words}"),
                None => words,
            });
        }
    }
    diagnostic
}

/// Why a document could not be read to its end, with any advice.
pub(crate) fn worded_parse_error(error: &parser::Error) -> String {
    format!("{}{}", error.message, error.advice.map_or("", xml_ending))
}

/// The assumption with a message that also says how to pick another namespace. `chosen_default` is the default
/// namespace that the user has chosen, if any.
pub(crate) fn worded_assumption(mut assumption: Assumption, chosen_default: Option<&str>) -> Assumption {
    let ending = match assumption.advice() {
        None => return assumption,
        // The choice has been made, and a declaration is still open. So that is the declaration of an embedded
        // vocabulary, such as MathML in an article, to which the choice does not apply.
        Some(Advice::ChooseDefaultNamespace) if chosen_default.is_some() => {
            "; `--dtd-namespace` leaves an island alone, so make it `#FIXED`".into()
        }
        Some(advice) => match wording(&advice) {
            Wording::InMessage(ending) => ending,
            Wording::Help(words) => format!("; {words}"),
        },
    };
    assumption.message += &ending;
    assumption
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;
    use std::path::PathBuf;

    use crate::{LoadOptions, Schema, Syntax, ValidateOptions};

    #[test]
    fn advice_outlives_every_way_by_which_a_file_is_reached() {
        const INCLUDE: &str = "<a><include xmlns='http://www.w3.org/2001/XInclude' href='latin' parse='text'/></a>";
        const ENTITY: &str = "<!DOCTYPE a [<!ENTITY e SYSTEM 'latin'>]><a>&e;</a>";
        const NAME_ENCODING: &str =
            "declares no encoding; name its encoding with `--encoding`, such as `--encoding windows-1252`";
        const ALLOW_ENTITIES: &str = ", and external entities are read only with `--external-entities`";
        let files: HashMap<PathBuf, &[u8]> = HashMap::from([
            ("latin".into(), &b"<a>\xE9</a>"[..]),
            ("include".into(), INCLUDE.as_bytes()),
            ("entity".into(), ENTITY.as_bytes()),
            ("subset".into(), b"<!DOCTYPE a SYSTEM 'latin'><a>&e;</a>"),
            ("module.dtd".into(), b"<!ENTITY % m SYSTEM 'latin'>%m;"),
        ]);
        let schema = Schema::parse("element a { text }", Syntax::Rnc).unwrap();
        for (document, external_entities, ending) in [
            ("latin", false, NAME_ENCODING),
            ("include", false, NAME_ENCODING),
            ("entity", true, NAME_ENCODING),
            ("subset", true, NAME_ENCODING),
            ("entity", false, ALLOW_ENTITIES),
            ("subset", false, ALLOW_ENTITIES),
        ] {
            let options = ValidateOptions { external_entities, xinclude: true, ..ValidateOptions::default() };
            let message = schema.validate_with(document, &files, &options).unwrap().problems.remove(0).message;
            assert!(message.ends_with(ending), "{document}: {message}");
        }
        let error = Schema::load_with("module.dtd", &files, &LoadOptions::default()).unwrap_err();
        assert!(error.diagnostic().message().ends_with(NAME_ENCODING), "{error}");
    }
}
