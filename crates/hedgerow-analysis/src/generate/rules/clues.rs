//! What the text of a test tells of the documents that pass it.

use hedgerow_datatypes::{Builtin, Datatype, Strings};
use hedgerow_grammar::OrderedSet;
use hedgerow_xpath::syntax::{Axis, Expr, NameTest, NodeTest, Selection, Sign};

/// The names and the constants of a test.
#[derive(Default)]
pub(super) struct Clues {
    /// The local names of the elements that it mentions.
    pub elements: OrderedSet<String>,
    pub attributes: OrderedSet<String>,
    /// Its strings and numbers.
    pub constants: OrderedSet<String>,
    /// The strings that match each of its regular expressions, as far as an XSD pattern can say that.
    pub patterns: Vec<Strings>,
    /// Whether it has a step that can leave its element.
    pub looks_outside: bool,
}

impl Clues {
    pub fn of(test: &Expr) -> Self {
        let mut clues = Self::default();
        clues.gather(test);
        clues
    }

    fn gather(&mut self, expr: &Expr) {
        match expr {
            Expr::Text(text) | Expr::Number(text) => _ = self.constants.insert(text.clone()),
            Expr::Unary(Sign::Minus, operand) => {
                if let Expr::Number(digits) = &**operand {
                    self.constants.insert(format!("-{digits}"));
                }
            }
            Expr::Call(name, _) if matches!(&*name.local, "true" | "false") => {
                self.constants.insert(name.local.clone());
            }
            Expr::Path(steps) => steps.iter().for_each(|step| self.step(&step.selection)),
            _ => {}
        }
        if let Some([_, Expr::Text(regex), ..]) = expr.arguments("matches") {
            let mut datatype = Datatype::from(Builtin::String);
            let unanchored = regex.trim_start_matches('^').trim_end_matches('$').replace("(?:", "(");
            self.patterns.extend(datatype.restrict("pattern", &unanchored).ok().map(|()| datatype.into()));
        }
        expr.children().into_iter().for_each(|child| self.gather(child));
    }

    fn step(&mut self, selection: &Selection) {
        let Selection::Along(axis, test) = selection else {
            self.looks_outside |= *selection == Selection::Document;
            return;
        };
        self.looks_outside |= axis.is_reverse() || matches!(axis, Axis::Following | Axis::FollowingSibling);
        let local = match test {
            NodeTest::Name(NameTest::Name(name)) => &name.local,
            NodeTest::Name(NameTest::Local(local)) => local,
            _ => return,
        };
        if *axis == Axis::Attribute { &mut self.attributes } else { &mut self.elements }.insert(local.clone());
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_datatypes::Detached;
    use hedgerow_xpath::syntax::parse;
    use itertools::Itertools;

    use super::*;

    #[test]
    fn names_constants_and_patterns_are_found() {
        let clues = Clues::of(&parse("p:line[@unit = 'kg']/qty gt -2 or matches(@code, '^[A-C]{2}$')").unwrap());
        assert_eq!(clues.elements.iter().join(" "), "line qty");
        assert_eq!(clues.attributes.iter().join(" "), "unit code");
        assert!(clues.constants.contains("kg") && clues.constants.contains("-2"));
        assert!(clues.patterns[0].contains("AB", &Detached) && !clues.looks_outside);
    }
}
