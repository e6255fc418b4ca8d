//! The focus of an expression: the item that `.` and relative paths start from. A predicate, and each step of a path
//! but the first, has a focus of its own. So in `@a = b[@c]`, only `@a` and `b` have that of the whole.

use hedgerow_xpath::syntax::{Expr, Operator, QName, Selection};

use super::build::then;

/// The functions that take the context item where they have no argument.
const OF_CONTEXT: [&str; 9] = [
    "string",
    "normalize-space",
    "string-length",
    "number",
    "name",
    "local-name",
    "namespace-uri",
    "generate-id",
    "root",
];

/// The expressions directly inside this one: those that share its focus, and the others.
pub fn parts(expr: &mut Expr) -> (Vec<&mut Expr>, Vec<&mut Expr>) {
    let sharing = match expr {
        Expr::Path(steps) => usize::from(matches!(steps[0].selection, Selection::Of(_))),
        Expr::Binary(_, Operator::Map, _) => 1,
        _ => usize::MAX,
    };
    let mut all = expr.children_mut();
    let others = all.split_off(sharing.min(all.len()));
    (all, others)
}

/// Gives `visit` the expression and all inside it that share its focus, inner ones first.
pub fn visit_sharing(expr: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
    parts(expr).0.into_iter().for_each(|part| visit_sharing(part, visit));
    visit(expr);
}

/// Gives `visit` the expression and all inside it, inner ones first.
pub fn visit_all(expr: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
    expr.children_mut().into_iter().for_each(|part| visit_all(part, visit));
    visit(expr);
}

/// Writes `string(.)` for `string()`, and so on, so that the other functions here see each use of the focus.
pub fn spell_out(expr: &mut Expr) {
    visit_all(expr, &mut |part| {
        if let Expr::Call(name, arguments) = part
            && name.prefix.is_empty()
            && arguments.is_empty()
            && OF_CONTEXT.contains(&&*name.local)
        {
            arguments.push(Expr::Here);
        }
    });
}

fn has_sharing(expr: &Expr, test: impl Fn(&Expr) -> bool) -> bool {
    let mut is_found = false;
    visit_sharing(&mut expr.clone(), &mut |part| is_found |= test(part));
    is_found
}

/// Whether it calls `position()` or `last()` for its focus.
pub fn uses_position(expr: &Expr) -> bool {
    has_sharing(expr, |part| part.arguments("position").or(part.arguments("last")).is_some())
}

fn starts_at_focus(expr: &Expr) -> bool {
    match expr {
        Expr::Path(steps) => !matches!(steps[0].selection, Selection::Of(_)),
        other => *other == Expr::Here,
    }
}

/// Whether its value depends on its focus.
pub fn uses_focus(expr: &Expr) -> bool {
    uses_position(expr) || has_sharing(expr, starts_at_focus)
}

/// Makes it start from the node `origin`, whatever its focus is. It must not [use a position](uses_position).
pub fn refocus(expr: &mut Expr, origin: &Expr) {
    visit_sharing(expr, &mut |part| match part {
        Expr::Path(steps) if steps[0].selection == Selection::Document => {}
        Expr::Path(steps) if matches!(steps[0].selection, Selection::Of(_)) => {}
        Expr::Path(_) | Expr::Here => *part = then(origin.clone(), part.clone()),
        _ => {}
    });
}

/// Whether the variable occurs in it.
pub fn mentions(expr: &Expr, variable: &QName) -> bool {
    expr.any(&mut |part| matches!(part, Expr::Variable(name) if name == variable))
}

#[cfg(test)]
mod tests {
    use hedgerow_xpath::syntax::parse;

    use super::*;

    #[test]
    fn only_what_shares_the_focus_is_moved() {
        let mut expr = parse("string() = b[@c = .] or (d | /e)/f or $v/g").unwrap();
        spell_out(&mut expr);
        refocus(&mut expr, &parse("$x").unwrap());
        assert_eq!(expr.to_string(), "string($x) = $x/b[@c = .] or ($x/d | /e)/f or $v/g");
    }

    #[test]
    fn a_predicate_has_its_own_focus() {
        let uses = |text| uses_focus(&parse(text).unwrap());
        assert_eq!(["$v[a][last()]", "1 + count(a)", "last()"].map(uses), [false, true, true]);
    }
}
