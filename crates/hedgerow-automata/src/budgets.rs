//! Every step budget of Hedgerow: the work that it bounds, why that can explode, and what happens when it runs out.
//!
//! A step is about one derivative or one transition of an automaton. Where a budget for a whole job stands beside one
//! for a part, the part draws on the whole through [`Budget::share`](crate::Budget::share), so that one hard content
//! model cannot starve the others.
//!
//! Changing a figure can change a verdict, and `docs/limits.md` tells users of the fallbacks.

// Reading

/// Finding the elements of a DTD that depend on each prefix which is open or has several meanings: a step for each link
/// to a parent, for each such prefix. Past it, the DTD is refused.
pub const DTD_NAMESPACE_SEARCH: u64 = 100_000_000;
/// The children and attributes in all copies of a DTD's elements, one copy for each binding of their prefixes, beyond
/// twice the DTD's own size. Past it, the DTD is refused.
pub const DTD_NAMESPACE_COPIES: u64 = 2_000_000;
/// Rewriting one model in which an attribute stands twice, which takes a case for each subset of such attributes.
/// Past it, the schema is refused.
pub const DISTINCT_ATTRIBUTES: u64 = 2_000_000;
/// Making a grammar of a DSD: a rule for each element in each context, an alternative for each case of its attribute
/// tests, and automata for eager matching. Past it, the DSD is refused.
pub const DSD: u64 = 200_000_000;
/// All intersections for TREX's `concur`, each a product of grammars. Past it, the schema is refused.
pub const TREX_CONCUR: u64 = 100_000_000;
/// The automaton in which declarations win over wildcards, for one content model of XSD 1.1. Past it, the model keeps
/// both readings, and a warning says so.
pub const WILDCARD_PRECEDENCE: u64 = 2_000_000;
/// Evaluating all the `xpointer()` paths of one document and of those that it includes. Past it, the document is refused.
pub const XPOINTER: u64 = 500_000_000;
/// Checking one content model of an XSD against that of its base, which backtracks. Past it, there is a warning.
pub const PARTICLE_RESTRICTION: u64 = 5_000_000;
/// An automaton for the children of one element in example documents. Past it, the inferred model is a chain.
pub const INFERRED_MODEL: u64 = 200_000;
/// The bytes of a Schematron schema once its includes, abstract patterns and `extends` are expanded, each of which can
/// double it. Past it, the schema is refused.
pub const RULE_EXPANSION: u64 = 512 << 20;
/// One set of Schematron rules on one document, beyond [`RULES_FOR_EACH_NODE`]. A test can loop and recurse as it likes.
/// Past it, the document has no verdict.
pub const RULES: u64 = 200_000_000;
/// What each node of the document adds to [`RULES`], since real rules often compare each node with all others.
pub const RULES_FOR_EACH_NODE: u64 = 10_000;

// Values

/// Whether one set of strings includes another, by a product of their automata. Past it, the answer is unknown.
pub const VALUE_INCLUSION: u64 = 2_000_000;
/// Writing a set of strings as one pattern, by building its minimal automaton and eliminating states. Past it, there is
/// no pattern.
pub const VALUES_AS_PATTERN: u64 = 300_000;
/// Finding which members of one `except` are excepted wholly or not at all. Past it, each counts as partly excepted,
/// and needs bounds or a pattern.
pub const VALUE_EXCEPTION: u64 = 4_000_000;
/// One search with a regular expression of XPath that has back-references or anchors of lines, and so backtracks. Past
/// it, the evaluation fails with an error.
pub const REGEX_BACKTRACKING: u64 = 1_000_000;
/// The pairs of members that are compared in all the unions of an XSD that is simplified. Past it, further members stay.
pub const UNION_MEMBERS: u64 = 20_000;

// Assertions of XSD 1.1

/// All assertions and alternatives in one document. A test can loop over its element any number of times, one loop
/// inside the other. Past it, the document has no verdict.
pub const ASSERTIONS: u64 = 200_000_000;
/// What each element, attribute and piece of text adds to that, so that a long document is no worse off than a short one.
pub const ASSERTIONS_PER_NODE: u64 = 5_000;
/// The elements of all the drafts that are tried to make one sample pass its tests. Past it, another sample is begun.
pub const SAMPLE_REPAIR: u64 = 300_000;
/// Measuring how far one element of such a draft is from passing one test. Past it, the test counts as far off.
pub const SAMPLE_GUIDE: u64 = 100_000;
/// The characters of all the drafts that are tried to make one witness or sample hold with its IDs and keys. Past it, a
/// witness stays as it was, with a note, and another sample is begun.
pub const IDENTITY_OF_A_DOCUMENT: u64 = 1_000_000;
/// The elements of a sample with every optional part, which can double with each level. Past it, optional parts stand
/// in fewer places, with a note.
pub const FULL_SAMPLE: usize = 5_000;
/// The parts of a grammar that are visited to see which of its roots reaches most, once for each root. Past it, the
/// roots that are declared later are not started at.
pub const RANKING_ROOTS: u64 = 5_000_000;
/// The roots that are tried for a minimal or a full sample, where keys or tests spoil each. Past it, there is none.
pub const ROOTS_OF_A_SAMPLE: usize = 8;

// Comparing and classifying

/// All that one `Search` is asked, in looking for documents that one grammar accepts and another does not. Past it, the
/// relation is undecided, or a loss is unproven.
pub const COMPARISON: u64 = 60_000_000;
/// The part of [`COMPARISON`] for one search of a content model against its rivals, through the product of their
/// derivatives. Past it, that model is undecided, and the others go on.
pub const COMPARISON_OF_A_MODEL: u64 = 4_000_000;
/// The same in the search for a valid document that conditions reject. That is a second check, since each condition was
/// proved to lose nothing as it was made. Past it, that model rests on the first proof.
pub const SECOND_CHECK_OF_A_MODEL: u64 = 500_000;
/// Whether rules with contexts by ancestors leave less of one model open than the first rules do. Past it, the first stay.
pub const COMPARE_RULES_ON_A_MODEL: u64 = 50_000;
/// Finding rules of equal shape by partition refinement. Past it, no rules are taken as equal, and it is left to
/// searches to show that they are, which may run out of their own budget.
pub const EQUAL_RULES: u64 = 10_000_000;
/// Pairing the definitions of two versions, and finding their edits. Past it, further edits are not listed, and the
/// change log says that it is incomplete.
pub const CHANGE_LOG: u64 = 20_000_000;
/// Proving the sentences of a change log, in parts of models that are looked at. Past it, an entry says only what the
/// validator objects to in its witness.
pub const CHANGE_SENTENCES: u64 = 30_000_000;
/// The automaton of one model's positions, which shows where it is not deterministic. Past it, a conflict is reported
/// without an example, and the model cannot be drawn.
pub const POSITION_AUTOMATON: u64 = 300_000;
/// The product of a grammar with itself, which shows whether it is ambiguous. Past it, the answer is `unknown`, unless
/// the part that was built shows an ambiguity.
pub const AMBIGUITY: u64 = 40_000_000;
/// Testing a grammar for a class that looks at siblings, by reading two words of each model side by side. Past it,
/// the answer is `unknown`.
pub const SIBLING_CLASS: u64 = 30_000_000;
/// The part of [`SIBLING_CLASS`] for one model, or for one independent part of it.
pub const SIBLING_CLASS_OF_A_MODEL: u64 = 300_000;
/// In place of [`TIGHTEN_A_MODEL`], in the first, cheap attempt to find the class of a language. Past it, that part of
/// the model is left as it is. If the attempt then gives no answer, a full one follows.
pub const LANGUAGE_CLASS_FIRST_ATTEMPT: u64 = 5_000;

// Rewriting

/// Finding the definitions of a written schema that are equal, in patterns. A chain of definitions that differ only at its
/// end is looked at once for each link. Past it, none are merged.
pub const EQUAL_DEFINITIONS: u64 = 1_000_000;
/// Finding the alternatives that another includes, in pairs of patterns, for a whole schema. Past it, the rest stay.
pub const INCLUDED_ALTERNATIVES: u64 = 4_000_000;
/// The most of [`INCLUDED_ALTERNATIVES`] that one pair of datatypes gets.
pub const INCLUDED_VALUES: u64 = 50_000;
/// One search for the parts that lists have in common, in members that are looked at. Each member starts a search through
/// all lists that have it. Past it, only the parts that were found get a definition.
pub const SHARED_PARTS: u64 = 300_000_000;
/// Tightening a grammar, which makes a rule for each set of competing rules. Large grammars get some more for each
/// rule. Past it, a conversion to XSD gives all elements of one name one type, the class of a language is `unknown`,
/// and `rewrite` has no result.
pub const TIGHTEN: u64 = 20_000_000;
/// The part of [`TIGHTEN`] for the subset construction over one independent part of a model, for the classes that look
/// at siblings. Past it, the whole tightening fails, except in classifying, which leaves that part as it is.
pub const TIGHTEN_A_MODEL: u64 = 1_000_000;
/// All deterministic forms that one `Determinizer` makes, each of which can be exponentially long. Past it, models that
/// must be deterministic are widened, and others stay as they are.
pub const DETERMINIZE: u64 = 60_000_000;
/// The part of [`DETERMINIZE`] for one attempt on one part of a model. Past it, a coarser form is tried.
pub const DETERMINIZE_A_PART: u64 = 600_000;
/// The automaton that joins competing particles of one XSD content model only where they meet. Past it, they are joined
/// throughout the model, which is wider.
pub const REPAIR_A_MODEL: u64 = 600_000;
/// An intersection, a difference or a disambiguation, which make a rule for each pair or set of rules. Past it, there
/// is no result.
pub const SET_OPERATION: u64 = 100_000_000;
/// The product of two models, as a part of [`SET_OPERATION`], [`AMBIGUITY`] or [`TREX_CONCUR`].
pub const PRODUCT_OF_MODELS: u64 = 2_000_000;
/// Saying one interleave without that operator, through an automaton of all its orders. Past it, a conversion widens
/// the interleave, and a condition on it is given up.
pub const WRITE_OUT_AN_INTERLEAVE: u64 = 1_000_000;

// Conditions. Past any of these, a condition is not written and its loss stays, or one that was read is not checked.

/// Learning all conditions of one grammar from counterexamples. [`CHECK_KINDS`], [`DISTINGUISHING_DESCENDANTS`] and
/// [`ABSTRACT_A_MODEL`] are apart from it.
pub const LEARN: u64 = 200_000_000;
/// The part of [`LEARN`] for dividing the values of one attribute, or of one element's content, into those that XPath
/// can tell apart. Past it, no condition tests that value.
pub const LEARN_VALUE_CLASSES: u64 = 20_000_000;
/// The part of [`LEARN`] for the clauses that cut one widened model back to its source.
pub const LEARN_A_MODEL: u64 = 20_000_000;
/// All checks, against content models, of the tests that tell one kind of element from the others of its name.
pub const CHECK_KINDS: u64 = 50_000_000;
/// The part of [`CHECK_KINDS`] for one test against one model.
pub const CHECK_A_KIND: u64 = 300_000;
/// All walks in search of a descendant that only one kind of element can have.
pub const DISTINGUISHING_DESCENDANTS: u64 = 2_000_000;
/// Writing a widened model and its source over the learner's alphabet.
pub const ABSTRACT_A_MODEL: u64 = 2_000_000;
/// The part of [`LEARN_A_MODEL`] for a decision diagram of all counterexamples. Past it, each is searched for anew.
/// Taking one clause's words out of the diagram may cost as much again.
pub const COUNTEREXAMPLE_DIAGRAM: u64 = 500_000;
/// The part of [`COUNTEREXAMPLE_DIAGRAM`] for the automaton of the children that go with one set of attributes.
pub const DIAGRAM_LEAF: u64 = 100_000;
/// A model whose diagram takes more steps than this is split into its independent parts first.
pub const SMALL_DIAGRAM: u64 = 30_000;
/// The part of [`LEARN_A_MODEL`] for the search for the next counterexample, where there is no diagram.
pub const NEXT_COUNTEREXAMPLE: u64 = 1_000_000;
/// The part of [`LEARN_A_MODEL`] for finding the clauses that others make needless. Past it, the rest are kept.
pub const NEEDLESS_CLAUSES: u64 = 1_000_000;
/// The part of [`LEARN_A_MODEL`] for whether some content has a set of facts. Past it, it is assumed to.
pub const CHECK_A_CANDIDATE: u64 = 100_000;
/// Each of three jobs in finding contexts for Schematron rules: paths of parents, searches among ancestors, and
/// checking whether other elements of the name could break a condition.
pub const CHOOSE_CONTEXTS: u64 = 30_000_000;
/// The part of [`CHOOSE_CONTEXTS`] for whether one condition holds in one model.
pub const CHECK_A_CONTEXT: u64 = 200_000;
/// The search for documents that show the changed Schematron rules of a comparison, in one direction. A step is a byte
/// of a document that is judged. Past it, a change has no witness, and the relation may stay unknown.
pub const RULE_WITNESSES: u64 = 40_000_000;
/// The same for rules that were not asked for, whose documents are only examples. Past it, an example merely has the
/// element that its rule is about.
pub const EXAMPLES_FOR_RULES: u64 = RULE_WITNESSES / 100;
/// The most of [`RULE_WITNESSES`] that one rule gets.
pub const RULE_WITNESS: u64 = 2_000_000;
/// The parts of one test that goes from Schematron to XSD or back. Each variable that is written out can double them,
/// and so can each construct that is said in other words. Past it, the test stays behind.
pub const TRAVELLING_TEST: u64 = 10_000;
/// Finding the contexts of one assertion of XSD 1.1, in declarations that are looked at. Past it, Schematron checks the
/// assertion only in those that were found.
pub const CONTEXTS_OF_A_TYPE: u64 = 2_000_000;
/// Copying the rules of a result for the kinds that their ancestors leave open. Past it, contexts do not tell those apart.
pub const UNFOLD_KINDS: u64 = 5_000_000;
/// Making a grammar of Schematron rules, which copies an element's rule for each context that it can stand in.
pub const ENFORCE_CONTEXTS: u64 = 30_000_000;
/// Making a grammar of one element's conditions before they are written. One condition gets half, and a whole grammar
/// four times as much. It is well below [`READ_CONDITIONS`], so that what is written can be read again.
pub const WRITE_CONDITIONS: u64 = 10_000_000;
/// The same as [`WRITE_CONDITIONS`], for a schema that is read.
pub const READ_CONDITIONS: u64 = 60_000_000;
/// Showing that a test, as it is read back, is the condition that was printed. A step is a look at one atom. Past it, both
/// are made a grammar, and those are compared.
pub const LIKE_CONDITIONS: u64 = 20_000;
/// Reading one test as a condition. A test that needs more is declined.
pub const READ_TEST: u64 = 400_000;
/// Computing one constant of such a test. It is taken from [`READ_TEST`] in full.
pub const CONSTANT_OF_A_TEST: u64 = 2_000;
/// The automaton for one test of an element's attributes and children.
pub const CONDITION_AUTOMATON: u64 = 400_000;
/// Narrowing one simple type to the values that meet a condition.
pub const CONDITION_ON_VALUES: u64 = 4_000_000;
