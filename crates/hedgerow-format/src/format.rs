//! The one interface of all formats.
//!
//! ```text
//! text --read--> Written, Grammar --passes--> Grammar --fit--> Draft --print--> text
//!                   \------------------edit, within one family-------------------/
//! ```
//!
//! A format proves nothing. It says what it may have changed, and the caller finds out.

use std::any::Any;

use hedgerow_grammar::{Diagnostic, Exhausted, FileId, Grammar, NamespaceMap, Sources, Span, Style};
use hedgerow_rewrite::{Cause, Rewriting};
use hedgerow_xml::Layout;

use crate::alteration::Alteration;
use crate::embedded::Embedded;
use crate::files::{Files, Signature};
use crate::layout::NotLaidOut;
use crate::rules::{IncomingRule, OutgoingTest, TestSite, Types, WithRules};
use crate::settings::Settings;
use crate::subset::{Stay, Subset};
use crate::target::{OutputFile, Target};
use crate::xpath_test::XPathTest;

/// A syntax that schemas are read from and written in.
pub trait Format: Sync {
    /// How its files are known.
    fn signature(&self) -> Signature;

    /// That of its files.
    fn extension(&self) -> &'static str {
        self.signature().name
    }

    /// Whether a file is taken to be in it for its extension alone.
    fn is_known_by_extension(&self) -> bool {
        true
    }

    /// Reads and checks a file and all that it refers to.
    fn read(&self, files: &mut Files<'_>, file: FileId, options: &ReadOptions) -> Result<Read, Diagnostic>;

    /// Writes a schema of its own family by changing only what it must. With `None`, the grammar is fitted instead.
    fn edit(&self, _written: &dyn Written, _edit: &Edit<'_>) -> Result<Option<Edited>, NotEdited> {
        Ok(None)
    }

    /// Whether it is to fit the [grammar as spelled](Written::grammar_as_spelled) of this schema.
    fn keeps_spelling_of(&self, _written: &dyn Written) -> bool {
        false
    }

    /// Changes the grammar to one that it can say, and records each step that may change the language.
    /// A format that is only read has no need of it.
    fn fit(&self, _work: &mut Rewriting, _target: &Target) -> Result<Draft, Unfit> {
        let message = format!("`{}` is only read, and cannot be written", self.signature().name);
        Err(Unfit::Impossible(Diagnostic::new(Span::NONE, message)))
    }

    /// The text of one file with nothing changed but its layout. No other file is read.
    fn lay_out(&self, _files: &mut Files<'_>, _file: FileId, _layout: Layout) -> Result<String, NotLaidOut> {
        Err(NotLaidOut::Unsupported)
    }

    /// What gets a definition of its own.
    fn style(&self, target: &Target) -> Style {
        target.style()
    }

    /// Whether Schematron can say, beside a schema in it, what that cannot.
    fn takes_rules(&self) -> bool {
        false
    }

    /// Whether it has a place for the rules of Schematron, and so for [`Format::add_rules`].
    fn has_assertions(&self) -> bool {
        false
    }

    /// Reads a schema that it has written, and writes that again with as much of the rules as it can say.
    fn add_rules(
        &self,
        _files: &mut Files<'_>,
        _file: FileId,
        _rules: &[IncomingRule],
        _types: Types,
        _target: &Target,
    ) -> Result<WithRules, Diagnostic> {
        Err(Diagnostic::new(Span::NONE, format!("`{}` has no assertions", self.signature().name)))
    }

    /// Whether it can write a module that is no whole schema.
    fn writes_lone_modules(&self) -> bool {
        false
    }
}

/// A fitted grammar, ready to print.
pub struct Draft {
    /// Gives the files, the main one first. It borrows nothing, so it can run beside the proof.
    pub print: Box<dyn Fn() -> Vec<OutputFile> + Sync>,
    /// What validators will make of them.
    pub warnings: Vec<Diagnostic>,
    /// What the files accept, if they have conditions that make that less than the fitted grammar does.
    pub conditioned: Option<Grammar>,
    /// A difference from the source that the fitted grammar cannot show. It must be looked for in the printed files.
    pub hidden_difference: Option<Cause>,
    /// What the files have a parser do to a document, if there are to be rules that then see it.
    pub alterations: Vec<Alteration>,
    /// Another way to write it, which is worth its price only if it makes the result exact.
    pub trade_off: Option<TradeOff>,
}

/// Settings under which some losses do not arise, though the files are then worse in another way.
pub struct TradeOff {
    /// The messages of those losses.
    pub avoided: Vec<String>,
    /// The settings to fit with.
    pub settings: Settings,
    /// What is worse.
    pub warning: Diagnostic,
}

impl Draft {
    /// A draft without warnings or conditions.
    pub fn new(print: impl Fn() -> Vec<OutputFile> + Sync + 'static) -> Self {
        Self {
            print: Box::new(print),
            warnings: Vec::new(),
            conditioned: None,
            hidden_difference: None,
            alterations: Vec::new(),
            trade_off: None,
        }
    }
}

/// Why a grammar cannot be fitted.
pub enum Unfit {
    /// The budget ran out.
    Exhausted(Exhausted),
    /// No schema of the format can have this.
    Impossible(Diagnostic),
}

impl From<Exhausted> for Unfit {
    fn from(exhausted: Exhausted) -> Self {
        Unfit::Exhausted(exhausted)
    }
}

/// How to read a schema.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Whether to leave out what the syntax itself makes of `xsi:` attributes.
    pub ignores_xsi: bool,
    /// The options that only one format has.
    pub settings: Settings,
    /// The format of a name, for a schema that imports one of another syntax.
    pub format_named: Option<FormatNamed>,
}

type FormatNamed = fn(&str) -> Option<&'static dyn Format>;

/// A schema that has been read.
pub struct Read {
    /// What was written, where the syntax has more to say than its grammar.
    pub written: Option<Box<dyn Written>>,
    /// What it means, not yet reduced. A lone module can be well written and still mean nothing.
    pub grammar: Result<Grammar, Diagnostic>,
}

impl From<Grammar> for Read {
    fn from(grammar: Grammar) -> Self {
        Self { written: None, grammar: Ok(grammar) }
    }
}

/// A schema that has been narrowed. Its spans are still those of the source.
pub struct Narrowed {
    /// The schema.
    pub read: Read,
    /// Where a name that was to go could not.
    pub stays: Vec<Stay>,
    /// What else a user should know.
    pub notes: Vec<String>,
}

/// A schema in the model of its family.
pub trait Written: Any + Send + Sync {
    /// The name of its syntax, if that has turned out to be another of the family than the one that read it.
    fn syntax_name(&self) -> Option<&'static str> {
        None
    }

    /// How many definitions it has, if not just those of its grammar.
    fn definitions(&self) -> Option<usize> {
        None
    }

    /// How many patterns it has, if not just those of its grammar.
    fn patterns(&self) -> Option<usize> {
        None
    }

    /// A subset of it in the same model. With `None` or an error, its grammar is narrowed instead.
    fn narrowed(&self, _subset: &Subset<'_>) -> Option<Result<Narrowed, Diagnostic>> {
        None
    }

    /// The same in other namespaces, where `meaning` is its grammar. With `None`, that grammar is moved instead.
    fn in_namespaces(&self, _map: &NamespaceMap, _meaning: &Grammar) -> Option<Read> {
        None
    }

    /// The Schematron in its annotations.
    fn embedded(&self) -> Vec<Embedded> {
        Vec::new()
    }

    /// Whether it is quickly seen to have Schematron. Otherwise [`Written::embedded`] must tell.
    fn plainly_embeds_rules(&self) -> bool {
        false
    }

    /// Whether it has assertions or alternatives.
    fn has_tests(&self) -> bool {
        false
    }

    /// Those of its assertions and alternatives that are `wanted`, as Schematron can enforce them.
    fn outgoing_tests(&self, _wanted: &dyn Fn(&TestSite) -> bool) -> Vec<OutgoingTest> {
        Vec::new()
    }

    /// The grammar that documents are held against, if that also covers some that lie outside the verdict.
    fn grammar_for_validation(&self) -> Option<Grammar> {
        None
    }

    /// The places of the demands that validation checks even where the grammar of its meaning lacks them.
    fn evaluated_in_validation(&self) -> Vec<hedgerow_grammar::Span> {
        Vec::new()
    }

    /// Its tests in XPath that count for a verdict.
    fn xpath_tests(&self) -> Vec<XPathTest> {
        Vec::new()
    }

    /// The grammar for validation, but with the assertion at this place denied. It is not yet reduced.
    fn grammar_denying(&self, _assertion: Span) -> Option<Grammar> {
        None
    }

    /// The grammars of another schema and of this one, such that the second includes the first only if the other's
    /// documents also pass the tests at the `declined` places. They are not yet reduced, and are of no other use.
    fn grammars_with_tests(&self, _other: &dyn Written, _declined: &[Span]) -> Option<[Grammar; 2]> {
        None
    }

    /// If elements can name their type, the grammar in which they do so only where they must. It is not yet reduced.
    fn plain_grammar(&self) -> Option<Grammar> {
        None
    }

    /// If it knows names by their spelling, the grammar that does so, with the roots of `meaning`. It is not yet reduced.
    fn grammar_as_spelled(&self, _meaning: &Grammar) -> Option<Grammar> {
        None
    }

    /// Where `meaning` is narrower than what was written. `spelled` gives the reduced grammar as spelled.
    fn assumptions<'a>(&self, _meaning: &Grammar, _spelled: &dyn Fn() -> &'a Grammar) -> Vec<Assumption> {
        Vec::new()
    }
}

/// A namespace that a schema leaves to the document, and that its grammar had to pick.
#[derive(Clone, Debug)]
pub struct Assumption {
    /// What is left open, in words that are the same for any schema.
    pub subject: String,
    /// Where.
    pub span: Span,
    /// In which element.
    pub element: String,
    /// What was picked, and how to pick another.
    pub message: String,
    /// A valid document that the grammar rejects.
    pub witness: Option<String>,
}

/// What passes were asked for. A format that edits does to its model what they do to a grammar.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rewrites {
    /// Whether any of them changed the grammar.
    pub has_changed: bool,
    /// Whether to drop what is not used.
    pub reduces: bool,
    /// Whether to merge equal definitions.
    pub merges: bool,
    /// Whether all elements of one name are to have one type.
    pub localizes: bool,
}

/// What an edit is to do.
#[derive(Clone, Copy)]
pub struct Edit<'a> {
    /// The files that were read.
    pub sources: &'a Sources,
    /// The meaning of the schema, if it has one.
    pub grammar: Option<&'a Grammar>,
    /// Whether the user chose that grammar's roots.
    pub has_chosen_roots: bool,
    /// The passes.
    pub rewrites: Rewrites,
    /// How to write the result.
    pub target: &'a Target,
}

/// Why a schema was not edited.
pub enum NotEdited {
    /// This stands in the way of an edit, but a schema can still be made anew from the grammar.
    Obstacle(Diagnostic),
    /// No schema of the format can have this.
    Impossible(Diagnostic),
}

impl From<Diagnostic> for NotEdited {
    fn from(problem: Diagnostic) -> Self {
        NotEdited::Impossible(problem)
    }
}

/// The result of an edit.
#[derive(Default)]
pub struct Edited {
    /// The files, the main one first.
    pub files: Vec<OutputFile>,
    /// The meaning of the edited model, not yet reduced, unless it is that of the source.
    pub grammar: Option<Grammar>,
    /// The meaning of the source as far as the verdict is about it, not yet reduced, unless it is [`Edit::grammar`]. Each
    /// demand that it leaves unchecked counts as dropped.
    pub source: Option<Grammar>,
    /// The edits that may have changed the language.
    pub causes: Vec<Cause>,
    /// Whether each step was an identity of regular expressions, or only moved definitions. The result is still compared with
    /// the source, but is exact also if that search ends without an answer.
    pub is_exact_by_construction: bool,
    /// What was repaired so that validators take the result.
    pub warnings: Vec<Diagnostic>,
    /// What else a user should know.
    pub notes: Vec<String>,
}
