//! The answer of a test, and the words in which its reason is given.

use hedgerow_grammar::{ExprId, Grammar, RuleId};

/// Why a property fails.
#[derive(Clone, Debug)]
pub struct Reason {
    /// What is the matter, in a sentence.
    pub message: String,
    /// The competing rules.
    pub rules: Vec<RuleId>,
    /// Sequences of children, or documents, that show it.
    pub examples: Vec<String>,
}

/// Whether a property holds.
#[derive(Clone, Debug)]
pub enum Answer {
    /// It does.
    Yes,
    /// It does not.
    No(Reason),
    /// The budget ran out.
    Unknown,
}

impl Answer {
    /// The answer with other rules in its reason.
    pub(super) fn map_rules(self, change: impl Fn(RuleId) -> RuleId) -> Answer {
        if let Answer::No(reason) = self {
            Answer::No(Reason { rules: reason.rules.into_iter().map(change).collect(), ..reason })
        } else {
            self
        }
    }
}

/// A model whose labels are separated, with its first owner.
pub(super) type Model = (Option<RuleId>, ExprId);

/// Where a model stands, for a message.
pub(super) fn place(grammar: &Grammar, owner: Option<RuleId>) -> String {
    owner.map_or("as the root".into(), |rule| format!("in `{}`", grammar[rule].name))
}

/// Two competitors, as the subject of a message.
pub(super) fn both(grammar: &Grammar, a: RuleId, b: RuleId) -> String {
    format!(
        "`{}` and `{}`, both for element `{}`,",
        grammar[a].name,
        grammar[b].name,
        grammar.label(a).intersect(grammar.label(b))
    )
}
