//! `hedgerow fmt`: what it does to files, and what it says.

use std::fs;

use hedgerow::{FormatOptions, Formatted, Relation, Schema, Syntax};

use crate::support::{Sandbox, project};

const UNTIDY: &str = "element pot{text}";
const TIDY: &str = "element pot { text }\n";

#[test]
fn a_bad_file_is_left_alone_and_the_others_are_formatted() {
    let sandbox = Sandbox::new();
    let bad = [
        ("open.rnc", "element pot {\n text", "open.rnc:2:6: error: expected an operator or `}`"),
        ("open.rtg", "A -> a (", "open.rtg:1:9: error: expected a nonterminal"),
        ("open.xsd", "<schema xmlns='http://www.w3.org/2001/XMLSchema'>\n</a>", "open.xsd:2:1: error:"),
        ("page.rng", "<page>a <b/></page>", "page.rng:1:1: error: this file is an XML document"),
        ("memo.dtd", "<!ELEMENT  a EMPTY>", "`memo.dtd` is dtd; only rnc, rng, xsd and rtg"),
    ];
    for (name, text, message) in bad {
        sandbox.write("first.rnc", UNTIDY).write(name, text).write("last.rnc", UNTIDY);
        let ran = sandbox.run(&format!("fmt first.rnc {name} absent.rnc last.rnc --message-format short"));
        assert!(
            ran.code == 2 && ran.err.contains(message) && ran.err.contains("cannot read `absent.rnc`"),
            "{}",
            ran.err
        );
        assert_eq!(["first.rnc", name, "last.rnc"].map(|name| sandbox.read(name)), [TIDY, text, TIDY]);
    }
}

#[test]
fn check_prints_a_diff_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("untidy.rnc", UNTIDY).write("tidy.rnc", TIDY).write("mixed.rnc", "a = b\r\nc = d\n");
    let ran = sandbox.run("fmt --check untidy.rnc tidy.rnc");
    assert!(ran.code == 1 && ran.out.contains(&format!("+{TIDY}")) && !ran.err.contains("`tidy"), "{}", ran.out);
    assert_eq!(sandbox.read("untidy.rnc"), UNTIDY);
    assert_eq!(sandbox.transcript("fmt --check tidy.rnc"), "$ hedgerow fmt --check tidy.rnc\n");
    assert!(sandbox.run("fmt --check mixed.rnc").err.contains("ends its lines in more than one way"));
}

#[test]
fn standard_input_goes_to_standard_output() {
    let sandbox = Sandbox::new();
    let run = |arguments: &[&str], input| Sandbox::finish(sandbox.command(arguments), input);
    assert_eq!(run(&["fmt", "-", "-I", "rnc"], UNTIDY).out, TIDY);
    assert_eq!(run(&["fmt", "-", "-I", "rnc"], TIDY).out, TIDY);
    assert_eq!(
        run(&["fmt", "-", "-I", "rnc", "--indent", "4", "--width", "15"], TIDY).out,
        "element pot {\n    text\n}\n"
    );
    assert_eq!([UNTIDY, TIDY].map(|text| run(&["fmt", "-", "-I", "rnc", "--check"], text).code), [1, 0]);
    assert!(run(&["fmt", "-"], TIDY).err.contains("`--from`"));
}

#[test]
fn no_other_file_is_needed_or_touched() {
    let sandbox = Sandbox::new();
    sandbox.write("main.rnc", "include'part.rnc'include'absent.rnc'a=undefined").write("part.rnc", "b=empty");
    let xsd =
        "<!DOCTYPE x:schema SYSTEM 'absent.dtd'>\n<x:schema>\n  <x:element name='&name;'/>\n  &more;\n</x:schema>\n";
    sandbox.write("entities.xsd", xsd.replace("\n  ", ""));
    assert_eq!(sandbox.run("fmt main.rnc entities.xsd").code, 0);
    assert_eq!(sandbox.read("main.rnc"), "include 'part.rnc'\ninclude 'absent.rnc'\na = undefined\n");
    assert_eq!([sandbox.read("part.rnc"), sandbox.read("entities.xsd")], ["b=empty", xsd]);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_stay_and_a_tidy_file_is_not_rewritten() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    let sandbox = Sandbox::new();
    let metadata = || fs::metadata(sandbox.path("real/pot.rnc")).unwrap();
    let set_mode = |mode| fs::set_permissions(sandbox.path("real/pot.rnc"), fs::Permissions::from_mode(mode)).unwrap();
    sandbox.write("real/pot.rnc", UNTIDY);
    symlink("real/pot.rnc", sandbox.path("link.rnc")).unwrap();
    set_mode(0o440);
    assert!(sandbox.run("fmt link.rnc").err.contains("read-only") && sandbox.read("link.rnc") == UNTIDY);

    set_mode(0o640);
    assert_eq!(sandbox.run("fmt link.rnc").err, "formatted: link.rnc\n");
    assert!(sandbox.path("link.rnc").is_symlink() && sandbox.read("real/pot.rnc") == TIDY);
    assert_eq!((metadata().mode() & 0o777, fs::read_dir(sandbox.path("real")).unwrap().count()), (0o640, 1));

    let inode = metadata().ino();
    assert_eq!((sandbox.run("fmt link.rnc").err.as_str(), metadata().ino()), ("", inode));
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let sandbox = Sandbox::new();
    let utf16 = |text: &str| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
    let latin1 = |text: &str| text.chars().map(|character| character as u8).collect::<Vec<_>>();
    let marked = |text: &str| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into_bytes();
    let root = "<element name='café' xmlns='http://relaxng.org/ns/structure/1.0'>";
    let xml = |gap| format!("<?xml version='1.0' encoding='ISO-8859-1'?>\n{root}{gap}<text/>\n</element>\n");
    for (line, before, after) in [
        ("a.rnc", utf16("é=b"), utf16("é = b\n")),
        ("a.rnc", marked("# é\na=b"), marked("# é\na = b\n")),
        ("a.rtg --encoding latin1", latin1("É=B"), latin1("É = B\n")),
        ("a.rng", latin1(&xml("")), latin1(&xml("\n  "))),
    ] {
        let name = line.split(' ').next().unwrap();
        assert_eq!(sandbox.write(name, before).run(&format!("fmt {line}")).code, 0);
        assert_eq!(fs::read(sandbox.path(name)).unwrap(), after, "{line}");
    }
}

#[test]
fn the_samples_keep_their_language() {
    for name in ["choir.rtg", "ferry.rtg", "invoice.xsd", "recipe.rnc", "seeds.rng"] {
        let sandbox = Sandbox::new();
        let name = format!("grammars/{name}");
        assert_eq!(sandbox.run(&format!("fmt {name} --indent 3 --width 30")).err, format!("formatted: {name}\n"));
        let [before, after] = [project(&name), sandbox.path(&name)].map(|path| Schema::load(path).unwrap());
        assert_eq!(before.compare(&after).unwrap().relation, Relation::Equal, "{name}");
    }
}

#[test]
fn what_a_conversion_writes_is_formatted() {
    for name in ["choir.rtg", "invoice.xsd", "memo.dtd", "recipe.rnc", "seeds.rng"] {
        let schema = Schema::load(project("grammars").join(name)).unwrap();
        for syntax in [Syntax::Rnc, Syntax::Rng, Syntax::Xsd, Syntax::Xsd11, Syntax::Rtg] {
            for file in schema.convert(syntax).unwrap().files() {
                let formatted = Formatted::of_bytes(&file.name, file.text.as_bytes(), &FormatOptions::default());
                assert_eq!(formatted.unwrap().text(), file.text, "{name} as {syntax}");
            }
        }
    }
}

#[test]
fn nesting_up_to_the_limit_is_formatted_and_more_is_refused() {
    for (depth, is_formatted) in [(990, true), (100_000, false)] {
        let nested = |open: &str, core, close: &str| format!("{}{core}{}", open.repeat(depth), close.repeat(depth));
        let xml = format!("<!DOCTYPE group SYSTEM 'absent'>{}", nested("<group>", "&absent;", "</group>"));
        for (name, text) in
            [("a.rnc", nested("(a,", "a", ")")), ("a.rtg", format!("A={}", nested("(", "A", ")"))), ("a.rng", xml)]
        {
            let result = Formatted::of_bytes(name, text.as_bytes(), &FormatOptions::default());
            assert_eq!(result.is_ok(), is_formatted, "{name}");
        }
    }
}
