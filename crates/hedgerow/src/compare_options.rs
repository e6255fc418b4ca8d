//! A comparison with all its options.

use hedgerow_grammar::quoted;
use hedgerow_grammar::stack::deep;

use crate::{Baseline, Comparison, Error, ErrorKind, Requirement, Schema};

/// How to compare two versions of a schema.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompareOptions {
    /// The most [differences](Comparison::only_old) to list each way. One is listed even if this is 0. The default is 10.
    pub limit: usize,
    /// Pairs of an old namespace and a new one that are to count as one, for the relation too. `""` is no namespace.
    pub namespaces: Vec<(String, String)>,
    /// What the [gate](Comparison::gate) is to check. With a baseline, the default is [`Requirement::Wider`].
    pub require: Option<Requirement>,
    /// An earlier comparison, whose changes do not count against the requirement.
    pub baseline: Option<Baseline>,
}

impl Default for CompareOptions {
    fn default() -> Self {
        Self { limit: 10, namespaces: Vec::new(), require: None, baseline: None }
    }
}

impl CompareOptions {
    /// Adds a pair of [namespaces](Self::namespaces) that a user has typed as `OLD=NEW`. A namespace may have an `=` of
    /// its own, so the text is split where that gives namespaces which the two versions have.
    pub fn map_namespace(&mut self, pair: &str, old: &Schema, new: &Schema) -> Result<(), Error> {
        let (before, after) = (old.namespaces()?, new.namespaces()?);
        let unknown =
            |(old, new): &(&str, &str)| usize::from(!before.contains(*old)) + usize::from(!after.contains(*new));
        let splits = pair.match_indices('=').map(|(at, _)| (&pair[..at], &pair[at + 1..]));
        let Some((old, new)) = splits.min_by_key(unknown) else {
            let message = format!("namespaces are mapped as `OLD=NEW`, and {} has no `=`", quoted(pair));
            return Err(Error::new(ErrorKind::Usage, message));
        };
        self.namespaces.push((old.into(), new.into()));
        Ok(())
    }
}

impl Schema {
    /// As [`Schema::compare`], with options.
    ///
    /// ```
    /// use hedgerow::{Baseline, CompareOptions, Schema, Syntax};
    ///
    /// let version = |content: &str| Schema::parse(&format!("element app {{ {content} }}"), Syntax::Rnc);
    /// let old = version("attribute version { '1' }, attribute name { text }?")?;
    /// let new = version("attribute version { '2' }, attribute name { text }?")?;
    /// let worse = version("attribute version { '2' }, attribute name { text }")?;
    ///
    /// let mut options = CompareOptions::default();
    /// options.baseline = Some(Baseline::from_json(old.compare(&new)?.to_json())?);
    /// assert_eq!(old.compare_with(&new, &options)?.gate.unwrap().is_met, Some(true));
    /// assert_eq!(old.compare_with(&worse, &options)?.gate.unwrap().is_met, Some(false));
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn compare_with(&self, new: &Schema, options: &CompareOptions) -> Result<Comparison, Error> {
        let mut comparison = deep(|| crate::namespaces::compare([self, new], &options.namespaces, options.limit))?;
        let requirement = options.require.or(options.baseline.as_ref().map(|_| Requirement::Wider));
        comparison.gate = requirement.map(|requirement| comparison.judge(requirement, options.baseline.as_ref()));
        Ok(comparison)
    }

    /// Compares this schema, as the old one, with a new one. Every change is listed, and up to ten differences each way.
    ///
    /// ```
    /// use hedgerow::{Relation, Schema, Syntax};
    ///
    /// let old = Schema::parse("element a { element b { empty }* }", Syntax::Rnc)?;
    /// let new = Schema::parse("element a { element b { empty }+ }", Syntax::Rnc)?;
    /// let comparison = old.compare(&new)?;
    /// assert_eq!(comparison.relation, Relation::Narrower);
    /// assert_eq!(comparison.only_old[0].document, "<a/>");
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn compare(&self, new: &Schema) -> Result<Comparison, Error> {
        self.compare_with(new, &CompareOptions::default())
    }

    /// As [`Schema::compare`], listing up to `limit` differences each way, and at least one if any can be written.
    pub fn compare_up_to(&self, new: &Schema, limit: usize) -> Result<Comparison, Error> {
        self.compare_with(new, &CompareOptions { limit, ..CompareOptions::default() })
    }
}
