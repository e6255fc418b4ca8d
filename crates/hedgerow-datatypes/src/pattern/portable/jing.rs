//! Where a class leaves out several items, Jing on today's Java overlooks any escape among them: `[^\s,]` takes a space.
//!
//! Seen in Jing 20220510: `relaxng/escape-in-negated-class`.

use crate::pattern::print;
use crate::pattern::syntax::{Atom, Branches, Class, Item, Set};

fn is_misread(class: &Class, is_left_out: bool) -> bool {
    let mixes = class.items.len() > 1 && class.items.iter().any(|item| matches!(item, Item::Escape(_)));
    (mixes && (is_left_out || class.is_negated)) || class.except.as_ref().is_some_and(|except| is_misread(except, true))
}

/// `[^\s,]` as `[\S-[,]]`, which is far shorter than ranges if the escape is a category.
fn by_subtraction(class: &Class) -> Option<Class> {
    let (escapes, others): (Vec<_>, Vec<_>) =
        class.items.iter().cloned().partition(|item| matches!(item, Item::Escape(_)));
    let [Item::Escape(escape)] = &escapes[..] else { return None };
    (class.is_negated && class.except.is_none()).then(|| Class {
        except: Some(Box::new(Class::of(others))),
        ..Class::of(vec![Item::Escape(escape.opposite())])
    })
}

/// Says whether anything changed.
pub(in crate::pattern) fn respell(tree: &mut Branches) -> bool {
    let mut has_changed = false;
    tree.for_each_piece(&mut |piece| {
        if let Atom::Set(Set::Class(class)) = &piece.atom
            && is_misread(class, false)
        {
            piece.atom = Atom::Set(by_subtraction(class).map_or_else(|| print::set(&class.chars()), Set::Class));
            has_changed = true;
        }
    });
    has_changed
}

#[cfg(test)]
mod tests {
    use crate::Pattern;

    #[test]
    fn an_escape_is_left_out_alone_or_not_at_all() {
        let for_jing = |source| Pattern::new(source).unwrap().for_jing();
        assert_eq!(for_jing(r"[^\s,]+").as_deref(), Some(r"[\S-[,]]+"));
        assert_eq!(for_jing(r"[ -#-[\s!]]").as_deref(), Some(r##"["#]"##));
        assert_eq!(for_jing(r"[^\s][\s,][^ab]"), None);
    }
}
