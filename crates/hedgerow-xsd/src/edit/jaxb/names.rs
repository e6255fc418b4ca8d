//! The Java names that xjc makes of XML names.

use itertools::Itertools;
use rustc_hash::FxHashSet;

/// What code generators keep of a name: its letters and digits, in either case.
pub(crate) fn code_name(name: &str) -> String {
    name.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The name's words, each with a capital.
pub(super) fn camel(name: &str) -> String {
    let capitalized =
        |word: &str| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect::<String>();
    name.split(|character: char| !character.is_alphanumeric()).map(capitalized).collect()
}

/// A key for the Java package of a namespace. Namespaces that xjc gives one package have the same key, as may a few
/// others, which only costs a needless hint.
pub(super) fn package(namespace: &str) -> String {
    let words = namespace.split(|character: char| !character.is_alphanumeric()).map(str::to_lowercase);
    words.filter(|word| !["http", "https", "urn", "www", "xsd"].contains(&word.as_str())).sorted().collect()
}

/// The Java names that are taken in one scope, each as its [`code_name`].
#[derive(Clone, Default)]
pub(super) struct Taken(pub FxHashSet<String>);

impl Taken {
    /// Takes the name. If it was not free, takes and gives another: with the `suffix` if there is one, and then with a
    /// number. `prefix` is what xjc puts before either.
    pub(super) fn claim(&mut self, prefix: &str, name: &str, suffix: &str) -> Option<String> {
        // Every Java object has a `getClass`, so xjc says `getClazz`.
        let wanted = Some(code_name(&format!("{prefix}{name}"))).filter(|wanted| wanted != "class");
        if self.0.insert(wanted.unwrap_or("clazz".into())) {
            return None;
        }
        let numbered = (2..).map(|number| format!("{}{suffix}{number}", camel(name)));
        let mut others = (!suffix.is_empty()).then(|| camel(name) + suffix).into_iter().chain(numbered);
        others.find(|other| self.0.insert(code_name(&format!("{prefix}{other}"))))
    }
}
