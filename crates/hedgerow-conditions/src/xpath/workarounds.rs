//! What is printed oddly, or not at all, because a validator gets it wrong.
//!
//! "Xerces" is Xerces-J 2.12.1 with XSD 1.1 support, which evaluates assertions with PsychoPath 1.2.0. Each example
//! gives the wrong verdict there. No form of XPath is written for the sake of xmlschema 4.3.2.

use hedgerow_datatypes::Builtin;

/// The pattern for the names of namespace declarations. The reader knows it, to undo [`no_namespace_declaration`].
pub(super) const NAMESPACE_DECLARATION: &str = "^xmlns(:|$)";

/// The predicate that `@*` needs.
///
/// Xerces 2.12.1 shows namespace declarations as attributes: `not(@*)` fails on `<r xmlns:p="urn:p"/>`.
pub(super) fn no_namespace_declaration() -> String {
    format!("[not(matches(name(), '{NAMESPACE_DECLARATION}'))]")
}

/// The test that a name is in no namespace.
///
/// In Xerces 2.12.1, `*[namespace-uri() = '']` fails on `<r><a/></r>`.
pub(super) const HAS_NO_NAMESPACE: &str = "string-length(namespace-uri()) = 0";

/// Whether `castable as` takes just the strings of the type.
///
/// In Xerces 2.12.1, `PT5M` is not castable as `xs:duration`, and `Infinity` is castable as `xs:float` and `xs:double`.
pub(super) fn is_cast_rightly(builtin: Builtin) -> bool {
    !matches!(builtin, Builtin::Duration | Builtin::Float | Builtin::Double)
}

/// Whether the pattern of a type must take the place of a cast of this string.
///
/// In Xerces 2.12.1, `2020-02-29` is castable as `xs:gYear`, and `01` as `xs:gDay`. In an `xs:assertion`, nothing is
/// castable as `xs:language` (`xsd11/cast-to-a-language-in-a-facet`).
pub(super) fn needs_pattern(builtin: Builtin, string: &str) -> bool {
    matches!(builtin, Builtin::GYear | Builtin::GDay) || builtin == Builtin::Language && string == COLLAPSED_VALUE
}

/// `guard and test`, where the test raises an error unless the guard holds.
///
/// Xerces 2.12.1 evaluates both sides of an `and`, as XPath 2.0 allows. On `<r>x</r>` it raises FORG0001 for
/// `not(string() castable as xs:integer and xs:integer(string()) gt 0)`.
pub(super) fn guarded(guard: &str, test: &str) -> String {
    format!("(if ({guard}) then {test} else false())")
}

/// What is put after a string, and before the `$` of the expression that it is to match.
///
/// In Xerces 2.12.1, `$` also matches before a last line break: `matches('a&#10;', '^a$')` is true
/// (`xsd11/end-before-a-line-break`).
pub const END_MARK: &str = "#";

/// For each odd part that a printed test has, the reason.
pub fn remarks_on(test: &str) -> impl Iterator<Item = &'static str> {
    let remarks = [
        (
            no_namespace_declaration(),
            "Xerces takes namespace declarations for attributes, so they are left out by name.",
        ),
        (HAS_NO_NAMESPACE.into(), "Xerces cannot compare an absent namespace with '', so its length is tested."),
        (") else false())".into(), "Xerces evaluates both sides of an `and`, so an `if` guards the cast."),
        (format!(", '{END_MARK}'), "), "in Xerces, `$` also matches before a last line break, so the end is marked."),
        (WORD_CHARACTER.into(), r"in Xerces, `\w` is only ASCII, so its class is written out."),
    ];
    remarks.into_iter().filter(move |remark| test.contains(&remark.0)).map(|remark| remark.1)
}

/// The value of an `xs:assertion` on a type that collapses white space.
///
/// Xerces 2.12.1 does not collapse `$value`: on a restriction of `xs:token`, `$value = 'a'` fails on `<r> a </r>`.
pub(super) const COLLAPSED_VALUE: &str = "normalize-space($value)";

/// Whether a restriction of the type can have an `xs:assertion`. Only strings get one.
///
/// In Xerces 2.12.1, on an attribute that restricts `xs:integer`, even the assertion `true()` fails on `<r a=" 5 "/>`.
pub(super) fn takes_assertions(builtin: Builtin) -> bool {
    builtin.derives_from(Builtin::String)
}

/// XSD's `\w` for `matches`, outside a character class.
///
/// Xerces 2.12.1 hands the expression to Java, where `\w` is ASCII: `matches('é', '^\w$')` is false.
pub(super) const WORD_CHARACTER: &str = r"[^\p{P}\p{Z}\p{C}]";

/// The spelling for `matches` of XSD's escape with this letter, which `rest` follows. `None` if it has none that is
/// safe.
///
/// In Xerces 2.12.1, `\d` does not match the digit U+0663, and `\i` and `\p{IsBasicLatin}` raise FORX0002.
pub(super) fn escape(letter: char, rest: &str) -> Option<String> {
    match letter {
        'd' => Some(r"\p{Nd}".into()),
        'D' => Some(r"\P{Nd}".into()),
        'i' | 'I' | 'c' | 'C' | 'w' | 'W' => None,
        'p' | 'P' if rest.starts_with("{Is") => None,
        _ => Some(format!("\\{letter}")),
    }
}

/// Whether `matches` would misread this character of a character class, which `rest` follows.
///
/// Xerces 2.12.1 gets some subtractions wrong: `[a-z-[^b]]` does not match `b`. And it takes `&&` for Java's
/// intersection: `[a&&b]` does not match `a`.
pub(super) fn is_misread_in_a_class(character: char, rest: &str) -> bool {
    character == '[' || character == '&' && rest.starts_with('&')
}
