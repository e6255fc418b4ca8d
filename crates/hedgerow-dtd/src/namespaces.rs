//! A DTD knows prefixes, not namespaces. Its `xmlns` attributes connect the two, each for an element and its content.
//!
//! ```text
//! <!ELEMENT r (t, m)>    <!ELEMENT m (t)>    <!ELEMENT t EMPTY>
//! <!ATTLIST m xmlns CDATA #FIXED "urn:m">
//! ```
//!
//! Here `t` has no namespace in `r`, and `urn:m` in `m`. Each is a *variant* of `t`, and becomes a rule. A variant holds
//! only what matters to it: the meaning of each *contested* prefix, one that has several, which its element or its
//! content uses. So most DTDs have one variant for each element.
//!
//! Variants are found by walking down from the *outermost* elements: those that stand in no other, but for those that
//! they hold themselves. Any other element may be a root too, with the namespaces that it has inside a document. Only
//! where some outermost element declares no default namespace may it also do without one; elsewhere that would double
//! every rule.
//!
//! An *island* is an embedded vocabulary with a default namespace of its own, as `m` is above, and `r` is its *host*.

use std::sync::Arc;

use hedgerow_grammar::{Budget, Exhausted, Name, OrderedMap, OrderedSet, budgets};
use hedgerow_xml::dtd::{Dtd, ElementType, Particle, declared_prefix};
use hedgerow_xml::{XML, XSI, is_nc_name};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{Declaration, Inherits};
use super::nesting::Nesting;
use super::options::DtdOptions;

/// The meanings of some contested prefixes, in the order of the prefixes.
pub(crate) type Bindings<'a> = Vec<(&'a str, Arc<str>)>;

/// A declared element, by its number, with the namespaces in force inside it.
pub(crate) type Variant<'a> = (usize, Bindings<'a>);

/// Whose name is meant. An attribute without a prefix is in no namespace, whatever the default one is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NameOf {
    Element,
    Attribute,
}

/// A declared element.
pub(crate) struct Element<'a> {
    pub name: &'a str,
    pub written: &'a ElementType,
    pub model: &'a Particle,
    pub declarations: Vec<Declaration<'a>>,
    /// The contested or open prefixes on whose meaning inside it the names of this element or of its content depend.
    pub needs: Vec<&'a str>,
}

/// The elements of a DTD, and the namespaces of their names.
pub(crate) struct Namespaces<'a> {
    pub elements: Vec<Element<'a>>,
    /// The index of each element in `elements`, by its name.
    pub numbers: FxHashMap<&'a str, usize>,
    /// Every meaning of each prefix. The first holds where no element has declared it.
    pub meanings: OrderedMap<&'a str, OrderedSet<Arc<str>>>,
    /// In the order of their elements.
    pub variants: OrderedSet<Variant<'a>>,
    /// The prefixes for which a namespace had to be made up.
    pub undeclared: OrderedSet<&'a str>,
}

/// The prefix of a name, if it is a qualified name that has one.
pub(crate) fn prefix_of(written: &str) -> Option<&str> {
    written.split_once(':').filter(|(prefix, local)| is_nc_name(prefix) && is_nc_name(local)).map(|parts| parts.0)
}

impl<'a> Element<'a> {
    pub fn declaration(&self, prefix: &str) -> Option<&Declaration<'a>> {
        self.declarations.iter().find(|declaration| declaration.prefix == prefix)
    }

    /// The prefixes of its own name and of its attributes.
    fn prefixes(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let attributes = self.written.binding_attributes().into_iter().map(|definition| definition.name.as_str());
        let of_attributes = attributes.filter(|name| declared_prefix(name).is_none()).filter_map(prefix_of);
        [prefix_of(self.name).unwrap_or_default()].into_iter().chain(of_attributes).unique()
    }
}

impl<'a> Namespaces<'a> {
    /// One variant for each element, for names that are taken as they are spelled.
    pub fn ignored(dtd: &'a Dtd) -> Self {
        let declared = |(name, written): (&'a String, &'a ElementType)| {
            let model = written.model.as_ref()?;
            Some(Element { name, written, model, declarations: Declaration::all_of(written), needs: Vec::new() })
        };
        let elements = dtd.elements.iter().filter_map(declared).collect_vec();
        Self {
            numbers: elements.iter().enumerate().map(|(number, element)| (element.name, number)).collect(),
            variants: (0..elements.len()).map(|number| (number, Vec::new())).collect(),
            meanings: OrderedMap::default(),
            undeclared: OrderedSet::default(),
            elements,
        }
    }

    /// The variants that each element can have in a document. Fails past [`budgets::DTD_NAMESPACE_SEARCH`] or
    /// [`budgets::DTD_NAMESPACE_COPIES`].
    pub fn by_context(dtd: &'a Dtd, options: &DtdOptions) -> Result<Self, Exhausted> {
        let mut namespaces = Self::ignored(dtd);
        let nesting = Nesting::new(namespaces.elements.iter().map(|element| element.model), &namespaces.numbers);
        let mut outermost = nesting.outermost();
        outermost.extend(dtd.root.as_deref().and_then(|root| namespaces.numbers.get(root)));
        namespaces.choose(options, &outermost);
        namespaces.find_meanings(options);
        let budget = &mut Budget::new(budgets::DTD_NAMESPACE_SEARCH);
        namespaces.find_needs(&nesting, budget)?;
        // If no prefix is contested, the one variant that each element has already will do.
        if namespaces.meanings.values().any(|meanings| meanings.len() > 1) {
            let for_orphans = if options.namespace.is_some() {
                None
            } else {
                namespaces.namespace_for_orphans(&nesting, &outermost, budget)?
            };
            let has_host = for_orphans.is_none() && outermost.iter().any(|&element| namespaces.has_no_default(element));
            let roots = if has_host { (0..namespaces.elements.len()).collect() } else { outermost };
            namespaces.find_variants(&nesting, &roots, for_orphans)?;
        }
        Ok(namespaces)
    }

    /// Whether the element can stand without declaring a default namespace.
    fn has_no_default(&self, element: usize) -> bool {
        self.elements[element].declaration("").is_none_or(|own| own.inherits == Inherits::Always)
    }

    /// An element that could be a root with no default namespace declared, but has no such variant.
    pub fn always_in_a_namespace(&self) -> Option<&'a str> {
        let undeclared = &self.meanings[""][0];
        let is_undeclared =
            |variant: &&Variant<'_>| variant.1.iter().all(|one| !one.0.is_empty() || one.1 == *undeclared);
        let free: FxHashSet<_> = self.variants.iter().filter(is_undeclared).map(|variant| variant.0).collect();
        let element =
            (0..self.elements.len()).find(|element| self.has_no_default(*element) && !free.contains(element))?;
        Some(self.elements[element].name)
    }

    /// Applies the user's choices. That of the default namespace is for whole documents, and leaves islands alone.
    fn choose(&mut self, options: &DtdOptions, outermost: &[usize]) {
        let of_outermost = outermost.iter().filter_map(|&element| self.elements[element].declaration(""));
        let of_documents: FxHashSet<_> = of_outermost.flat_map(|declaration| declaration.namespaces.clone()).collect();
        for declaration in self.elements.iter_mut().flat_map(|element| &mut element.declarations) {
            let is_island = declaration.prefix.is_empty()
                && declaration.namespaces.first().is_some_and(|namespace| !of_documents.contains(namespace));
            if let Some(namespace) = options.chosen(declaration.prefix).filter(|_| !is_island) {
                declaration.choose(namespace);
            }
        }
    }

    /// Lists what each prefix in use can stand for: the user's choice first, and then what the DTD declares.
    fn find_meanings(&mut self, options: &DtdOptions) {
        let declarations = self.elements.iter().flat_map(|element| &element.declarations);
        let mut declared = OrderedMap::<&str, Vec<Arc<str>>>::default();
        for declaration in declarations {
            declared.entry(declaration.prefix).or_default().extend(declaration.namespaces.iter().cloned());
        }
        for prefix in [""].into_iter().chain(self.elements.iter().flat_map(Element::prefixes)).unique() {
            let initial = options.chosen(prefix).filter(|_| prefix != "xml").or(prefix.is_empty().then_some(""));
            let named = declared.swap_remove(prefix).unwrap_or_default();
            let mut meanings: OrderedSet<_> = initial.map(Arc::from).into_iter().chain(named).collect();
            if meanings.is_empty() {
                // DTDs often use the well-known prefixes without declaring them.
                meanings.insert(match prefix {
                    "xml" => XML.into(),
                    "xsi" => XSI.into(),
                    "xlink" => "http://www.w3.org/1999/xlink".into(),
                    _ => {
                        self.undeclared.insert(prefix);
                        format!("urn:x-undeclared:{prefix}").into()
                    }
                });
            }
            self.meanings.insert(prefix, meanings);
        }
    }

    /// Fills in [`Element::needs`]. A use of a prefix matters to each element above it, up to one that always declares
    /// it.
    fn find_needs(&mut self, nesting: &Nesting, budget: &mut Budget) -> Result<(), Exhausted> {
        let declarations = self.elements.iter().flat_map(|element| &element.declarations);
        let open: FxHashSet<_> = declarations.filter(|one| one.is_open).map(|one| one.prefix).collect();
        let uses = self.elements.iter().enumerate().flat_map(|(number, one)| one.prefixes().map(move |p| (p, number)));
        let mut users = uses.into_group_map();
        for (&prefix, _) in self.meanings.iter().filter(|entry| entry.1.len() > 1 || open.contains(entry.0)) {
            let passes_up = |element: usize| {
                self.elements[element].declaration(prefix).is_none_or(|own| own.inherits != Inherits::Never)
            };
            for element in nesting.above(users.remove(prefix).unwrap_or_default(), passes_up, budget)? {
                self.elements[element].needs.push(prefix);
            }
        }
        Ok(())
    }

    /// The namespace that is declared most often, if the outermost elements that declare none are likely to belong to
    /// it.
    ///
    /// Such an element that holds an island is a host, as an article is for MathML, and is really in no namespace. If
    /// there is no host, they are more likely orphans: parts of the vocabulary that no content model happens to use.
    fn namespace_for_orphans(
        &self,
        nesting: &Nesting,
        outermost: &[usize],
        budget: &mut Budget,
    ) -> Result<Option<Arc<str>>, Exhausted> {
        let own = |element: usize| self.elements[element].declaration("")?.namespaces.first();
        let islands = (0..self.elements.len()).filter(|&element| own(element).is_some()).collect_vec();
        let holders = nesting.above(islands.iter().copied(), |_| true, budget)?;
        let has_host = outermost.iter().any(|element| own(*element).is_none() && holders.contains(element));
        let commonest = islands.into_iter().filter_map(own).sorted().dedup_with_count().max();
        Ok(commonest.filter(|_| !has_host).map(|entry| entry.1.clone()))
    }

    /// Finds every variant that can be reached from these roots, breadth first.
    fn find_variants(
        &mut self,
        nesting: &Nesting,
        roots: &[usize],
        for_orphans: Option<Arc<str>>,
    ) -> Result<(), Exhausted> {
        let size = |element: usize| nesting.children(element).len() + self.elements[element].written.attributes.len();
        let written: usize = (0..self.elements.len()).map(size).sum();
        // The limit is on copies, so a DTD that is merely large gets an allowance for its own size.
        let budget = &mut Budget::new(budgets::DTD_NAMESPACE_COPIES + 2 * written as u64);
        let initial: Bindings = self.meanings.iter().map(|(&prefix, all)| (prefix, all[0].clone())).collect();
        // The empty prefix is the first of `meanings`, so this replaces the default namespace.
        let of_orphans = for_orphans.map(|namespace| [&[("", namespace)], &initial[1..]].concat());
        let mut variants = OrderedSet::default();
        for (outer, &root) in of_orphans.iter().chain([&initial]).cartesian_product(roots) {
            self.enter(root, outer).try_for_each(|variant| budget.spend(1).map(|()| _ = variants.insert(variant)))?;
        }
        let mut done = 0;
        while let Some((element, bindings)) = variants.get_index(done).cloned() {
            done += 1;
            budget.spend(self.elements[element].written.binding_attributes().len())?;
            for variant in nesting.children(element).into_iter().flat_map(|child| self.enter(child, &bindings)) {
                budget.spend(1 + variant.1.len() / 8)?;
                variants.insert(variant);
            }
        }
        // The sort is stable, so the variant that was found first stays the first of its element.
        variants.sort_by_key(|variant| variant.0);
        self.variants = variants;
        Ok(())
    }

    /// The variants that an element can have inside one with these bindings.
    pub fn enter(&self, number: usize, outer: &Bindings<'a>) -> impl Iterator<Item = Variant<'a>> + use<'a> {
        let element = &self.elements[number];
        let choices = |&prefix: &&'a str| {
            let outer = outer.iter().find(|binding| binding.0 == prefix).map(|binding| &binding.1);
            let own = element.declaration(prefix);
            let meanings = own.map_or_else(|| Vec::from_iter(outer.cloned()), |own| own.meanings(outer));
            meanings.into_iter().map(|namespace| (prefix, namespace)).collect_vec()
        };
        let contested = element.needs.iter().filter(|&prefix| self.meanings[prefix].len() > 1);
        contested.map(choices).multi_cartesian_product().map(move |bindings| (number, bindings))
    }

    /// The expanded name of an element or an attribute that is written so.
    pub fn name(&self, written: &str, owner: NameOf, bindings: &Bindings<'_>) -> Name {
        let (prefix, local) = match prefix_of(written) {
            Some(prefix) => (prefix, written[prefix.len() + 1..].to_owned()),
            None if is_nc_name(written) => ("", written.to_owned()),
            // A DTD may have names such as `a:b:c`, which no schema with namespaces can.
            None => ("", hedgerow_grammar::identifier(written)),
        };
        let bound = bindings.iter().find(|binding| binding.0 == prefix).map(|binding| &binding.1);
        let namespace = bound.or_else(|| self.meanings.get(prefix)?.first());
        Name::new(
            namespace.filter(|_| !(owner == NameOf::Attribute && prefix.is_empty())).cloned().unwrap_or_default(),
            local,
        )
    }

    /// Every pair of prefix and namespace in use. The default namespaces come first, with the commonest at the front.
    pub fn bindings(&self) -> Vec<(Arc<str>, Arc<str>)> {
        let plain = self.variants.iter().filter(|variant| prefix_of(self.elements[variant.0].name).is_none());
        let defaults =
            plain.map(|(element, bindings)| self.name(self.elements[*element].name, NameOf::Element, bindings));
        let counts = defaults.map(|name| name.namespace).counts();
        let commonest_first =
            counts.iter().sorted_by_key(|(namespace, count)| (std::cmp::Reverse(**count), *namespace));
        let prefixed = self.meanings.iter().skip(1).flat_map(|(&prefix, all)| all.iter().map(move |one| (prefix, one)));
        let all = commonest_first.map(|entry| ("", entry.0)).chain(prefixed);
        all.map(|(prefix, namespace)| (prefix.into(), namespace.clone())).collect()
    }
}
