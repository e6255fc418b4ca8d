//! One small case for each rule of the layout of the textual notations.

use hedgerow_xml::Layout;

use crate::layout::Notation;
use crate::{compact, rtg};

fn assert_layouts(notation: &Notation, cases: &[(&str, &str)]) {
    for (before, after) in cases {
        for text in [before, after] {
            assert_eq!(notation.lay_out(text, Layout { indent: 2, width: 40 }).unwrap(), *after, "{text}");
        }
    }
}

#[test]
fn the_compact_syntax_is_laid_out() {
    let cases = [
        ("", ""),
        ("\n\n# Only this.  ", "# Only this.\n"),
        ("default  namespace\np='u'a=b", "default namespace p = 'u'\na = b\n"),
        ("a=element\nb{( c|d )*,e ?}", "a = element b { (c | d)*, e? }\n"),
        ("a=b\n\n\n\nc|=d\ndiv{}", "a = b\n\nc |= d\ndiv { }\n"),
        ("include'm'inherit=p{\n\na=b\n\n}", "include 'm' inherit = p {\n  a = b\n}\n"),
        ("a=xsd:int{min='1'}-'2'", "a = xsd:int { min = '1' } - '2'\n"),
        ("element*-(a|p:*){text}>>p:e[ ]", "element * - (a | p:*) { text } >> p:e []\n"),
        ("[p:k='v']a=[p:e['x']]b", "[ p:k = 'v' ]\na = [ p:e [ 'x' ] ] b\n"),
        ("a=element recipe{title,ingredient+,step+}", "a =\n  element recipe {\n    title, ingredient+, step+\n  }\n"),
        (
            "a=element recipe{title,\ningredient+,step+}",
            "a =\n  element recipe {\n    title,\n    ingredient+,\n    step+\n  }\n",
        ),
        ("a=(paragraph|bulleted-list|numbered-list)+", "a =\n  (paragraph\n   | bulleted-list\n   | numbered-list)+\n"),
        ("a=b|\n\nc", "a =\n  b\n\n  | c\n"),
    ];
    assert_layouts(&compact::NOTATION, &cases);
}

#[test]
fn a_comment_keeps_its_line_and_its_neighbours() {
    let cases = [
        ("a=b,c   # It may be as long as it likes to be.", "a = b, c # It may be as long as it likes to be.\n"),
        ("a=b\n|c # On c.", "a =\n  b\n  | c # On c.\n"),
        ("a=b, # One\n     # two.\n# On c.\nc", "a =\n  b, # One\n     # two.\n  # On c.\n  c\n"),
        ("a=b| # On b.\nc|d", "a =\n  b | # On b.\n  c |\n  d\n"),
        ("a=b # On b.\n,c,d", "a =\n  b # On b.\n  , c\n  , d\n"),
        ("a=b\n|\n# On c.\nc", "a =\n  b\n  | # On c.\n    c\n"),
        ("a=(b\n# Last.\n)?", "a =\n  (b\n   # Last.\n  )?\n"),
        ("div{ # Empty.\n}", "div { # Empty.\n}\n"),
        ("## One. \n\n\n ##Two.\na=b|##On c.\nc", "## One. \n\n##Two.\na =\n  b\n  | ##On c.\n    c\n"),
    ];
    assert_layouts(&compact::NOTATION, &cases);
}

#[test]
fn literals_and_escapes_stay_as_spelled() {
    let cases = [
        ("a='''x \n\n\n  # y'''~\"\\x{A}\"", "a =\n  '''x \n\n\n  # y''' ~\n    \"\\x{A}\"\n"),
        ("\\x{65}lement\\x{20}a\\x{7B}((\\text))}\\x{A}", "\\x{65}lement \\x{20}a \\x{7B} ((\\text)) }\n\\x{A}\n"),
    ];
    assert_layouts(&compact::NOTATION, &cases);
}

#[test]
fn the_tree_grammar_notation_is_laid_out() {
    let cases = [
        (
            "namespace p=\"u\"start A,B A→a(ε)B->( *-p:* )M",
            "namespace p = \"u\"\nstart A, B\nA → a (ε)\nB -> (* - p:*) M\n",
        ),
        ("M=@ k (\"x\")default\"x\"&A {2,3} ?", "M = @k(\"x\") default \"x\" & A{2,3}?\n"),
        ("M=$list ($int [a = \"1\",b=\"2\"])", "M = $list($int[a=\"1\", b=\"2\"])\n"),
        ("  ## Words.\nM=$int\"1\"-\"2\"  # Why.", "## Words.\nM = $int \"1\" - \"2\" # Why.\n"),
        ("Recipe->recipe(Title,Ingredient+,Step+)", "Recipe -> recipe (\n  Title, Ingredient+, Step+\n)\n"),
    ];
    assert_layouts(&rtg::NOTATION, &cases);
}

#[test]
fn any_other_difference_is_noticed() {
    let tokens = |text| (compact::NOTATION.tokens)(text).unwrap();
    for (one, other) in [("a b", "ab"), ("'x'", "\"x\""), ("a # c\n| b", "a | # c\nb"), ("##a\n##b\n", "##a\n\n##b\n")]
    {
        assert!(!tokens(one).is_same_as(&tokens(other)), "{one}");
    }
}
