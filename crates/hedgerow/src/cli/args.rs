//! The command line's grammar. Its doc comments are the help and the man page.

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};

use crate::{Binding, LossKind, Pass, ProcessContents, Strip, Syntax};

/// A parser that lists its values in the help and in completions.
fn one_of<T: std::str::FromStr<Err = String> + Clone + Send + Sync + 'static>(
    names: impl IntoIterator<Item = String>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

fn syntax(all: &[Syntax]) -> impl TypedValueParser<Value = Syntax> {
    one_of(all.iter().map(Syntax::to_string))
}

/// Converts, compares and rewrites XML schemas, and proves what changed
#[derive(Parser)]
#[command(name = "hedgerow", version, arg_required_else_help = true)]
#[command(
    after_help = "Exit codes: 0 done, or yes; 1 no; 2 wrong usage or input; 3 undecided within the budget; 4 a bug in Hedgerow\n\nExample:\n  hedgerow convert recipe.rnc recipe.xsd"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub messages: Messages,
}

#[derive(Args)]
#[command(next_help_heading = "Reading schemas")]
pub struct Reading {
    /// The syntax of the input, if not that of its extension
    #[arg(short = 'I', long, global = true, value_name = "SYNTAX", value_parser = syntax(Syntax::READABLE))]
    pub from: Option<Syntax>,
    /// An OASIS XML catalog that maps URLs to local files
    #[arg(short = 'C', long, global = true, value_name = "FILE", value_parser = path())]
    pub catalog: Vec<PathBuf>,
    /// Allow only this element as the root; may be repeated
    #[arg(long, global = true, value_name = "NAME", value_delimiter = ',')]
    pub root: Vec<String>,
    /// The encoding of files that declare none and are not UTF-8
    #[arg(long, global = true, value_name = "NAME")]
    pub encoding: Option<String>,
    /// The default namespace of a DTD that has none, or leaves it open
    #[arg(long, global = true, value_name = "URI")]
    pub dtd_namespace: Option<String>,
    /// The namespace of a prefix that a DTD does not declare, or leaves open; may be repeated
    #[arg(long, global = true, value_name = "PREFIX=URI", value_parser = binding)]
    pub dtd_prefix: Vec<(String, String)>,
    /// In RELAX Core, forbid the attributes that are not declared
    #[arg(long, global = true)]
    pub closed_attributes: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Messages")]
pub struct Messages {
    /// Print only errors and what makes the command fail
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// List every loss, each with its witness
    #[arg(short, long, global = true, conflicts_with = "quiet")]
    pub verbose: bool,
    /// When to use colors; `auto` heeds NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// The form of messages on standard error
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: Format,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Human,
    Short,
    Json,
}

#[derive(Args)]
#[command(next_help_heading = "Writing the result")]
pub struct Writing {
    /// The main output file; further files go beside it [default: standard output]
    #[arg(value_name = "OUT", help_heading = None, value_parser = path())]
    pub out: Option<PathBuf>,
    /// The syntax of the output, if not that of its extension
    #[arg(short = 'O', long, value_name = "SYNTAX", value_parser = syntax(Syntax::ALL))]
    pub to: Option<Syntax>,
    /// Write the verdict and every loss as JSON; `-` is standard output
    #[arg(long, value_name = "FILE", value_parser = path())]
    pub report: Option<PathBuf>,
    /// Beside an XSD 1.0 or a DTD, write Schematron for what it cannot say; the verdict is about the two together
    #[arg(long, value_name = "FILE", value_parser = path())]
    pub schematron: Option<PathBuf>,
    /// The language of that Schematron: XPath 1.0, or XPath 2.0, which can say more of an XSD's assertions
    #[arg(long, value_name = "NAME", default_value = "xslt", requires = "schematron", value_parser = one_of::<Binding>(["xslt", "xslt2"].map(String::from)))]
    pub binding: Binding,
    /// Write the Schematron rules in the source's annotations to a file of their own
    #[arg(long, value_name = "FILE", value_parser = path())]
    pub embedded_schematron: Option<PathBuf>,
    /// Write nothing, and exit 1, unless the verdict is `exact`
    #[arg(long)]
    pub exact: bool,
    /// Kinds of loss that --exact, --baseline and simplify tolerate
    #[arg(long, value_name = "KIND", value_delimiter = ',', value_parser = one_of::<LossKind>(LossKind::ALL.iter().map(LossKind::to_string)))]
    pub allow: Vec<LossKind>,
    /// Write nothing, and exit 1, if there is a loss that this earlier report does not have
    #[arg(long, value_name = "REPORT", value_parser = path())]
    pub baseline: Option<PathBuf>,
    /// Write nothing; exit 1 with a diff if the files on disk are stale
    #[arg(long, requires = "out")]
    pub check: bool,
    /// Write a rule for Make or Ninja that names every file read
    #[arg(long, value_name = "FILE", requires = "out", value_parser = path())]
    pub depfile: Option<PathBuf>,
    /// Put modules into one file (an XSD still has one for each namespace)
    #[arg(long)]
    pub flatten: bool,
    /// Write a file for each module of the source, under that module's name
    #[arg(long, conflicts_with = "flatten")]
    pub modules: bool,
    /// From an XSD, leave out the `xsi:type` alternatives that no abstract type needs (an `xsi-type` loss)
    #[arg(long)]
    pub plain: bool,
    /// Spaces for each level
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(0..=16))]
    pub indent: u8,
    /// The width at which lines wrap
    #[arg(long, value_name = "N", default_value_t = 100)]
    pub width: usize,
    /// How an XSD's element wildcards treat what they match [default: skip, or lax where that is tighter]
    #[arg(long, value_name = "MODE", value_parser = one_of::<ProcessContents>(["skip", "lax", "strict"].map(String::from)))]
    pub process_contents: Option<ProcessContents>,
    /// In an XSD, declare globally every element that can be (a `root` loss)
    #[arg(long)]
    pub global_elements: bool,
    /// Keep an XSD loadable after the usual xml.xsd and xlink.xsd even where that alone costs exactness
    #[arg(long)]
    pub standard_attributes: bool,
    /// In an XSD, add JAXB 2 annotations where xjc would give two members of a class one name
    #[arg(long)]
    pub jaxb: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Schematron rules")]
pub struct Rules {
    /// Heed the Schematron rules that a schema embeds, or that a document's `xml-model` names
    #[arg(long)]
    pub rules: bool,
    /// Heed the rules in this file too; may be repeated
    #[arg(long, value_name = "FILE", value_parser = path())]
    pub rules_from: Vec<PathBuf>,
    /// The phase of the rules, or `#ALL`; implies --rules [default: their `defaultPhase`]
    #[arg(long, value_name = "ID")]
    pub phase: Option<String>,
}

#[derive(Args)]
pub struct Convert {
    #[command(flatten)]
    pub files: One,
    #[command(flatten)]
    pub rules: Rules,
}

#[derive(Args)]
pub struct Simplify {
    #[command(flatten)]
    pub files: One,
    #[command(flatten)]
    pub how: Simplifying,
}

#[derive(Args)]
#[command(next_help_heading = "Simplifying")]
pub struct Simplifying {
    /// Write out aliases and definitions that are used once, and give a definition to each part that is repeated
    #[arg(long)]
    pub smallest: bool,
    /// Leave out documentation and comments, or those and all other annotations
    #[arg(long, value_name = "WHAT", value_parser = one_of::<Strip>(["documentation", "annotations"].map(String::from)))]
    pub strip: Option<Strip>,
    /// Keep only what this document uses, or those in this folder, and what the schema requires; may be repeated
    #[arg(long, value_name = "DOC", value_parser = path())]
    pub example: Vec<PathBuf>,
    /// Take out this element or attribute wherever it is optional; @NAME means only the attribute; may be repeated
    #[arg(long, value_name = "NAME")]
    pub drop: Vec<String>,
    /// In a subset of an XSD, leave global elements global, although each may then be the root
    #[arg(long, conflicts_with = "global_elements")]
    pub keep_global: bool,
    /// Do not check the IDs, references and keys of the examples
    #[arg(long, requires = "example")]
    pub no_ids: bool,
    /// Read the external DTDs and entities of the examples, from local files
    #[arg(long, requires = "example")]
    pub external_entities: bool,
    /// Resolve XInclude in the examples first, from local files
    #[arg(long, requires = "example")]
    pub xinclude: bool,
}

#[derive(Args)]
pub struct One {
    /// The schema, or `-` for standard input
    #[arg(value_name = "IN", value_parser = path())]
    pub input: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
}

#[derive(Args)]
pub struct Two {
    /// The first schema
    #[arg(value_parser = path())]
    pub a: PathBuf,
    /// The second schema
    #[arg(value_parser = path())]
    pub b: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Requirement {
    /// Both accept the same documents
    Equal,
    /// NEW accepts all that OLD does
    Wider,
    /// OLD accepts all that NEW does
    Narrower,
}

#[derive(Args)]
pub struct Compare {
    /// The earlier schema
    #[arg(value_parser = path())]
    pub old: PathBuf,
    /// The later schema
    #[arg(value_parser = path())]
    pub new: PathBuf,
    /// Exit 1 unless NEW stands so to OLD
    #[arg(long, value_name = "RELATION")]
    pub require: Option<Requirement>,
    /// Let the changes pass that this earlier `--json` lists, and no others; implies --require wider
    #[arg(long, value_name = "JSON", value_parser = path())]
    pub baseline: Option<PathBuf>,
    /// Treat a namespace of OLD and one of NEW as one, for the relation too; leave a side empty for no namespace
    #[arg(long, value_name = "OLD=NEW")]
    pub map_namespace: Vec<String>,
    /// The most changes to list under each heading [default: all], and the most `differences` each way in JSON [default: 10]
    #[arg(long, value_name = "N")]
    pub limit: Option<usize>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Print the result as Markdown, for a pull request
    #[arg(long, conflicts_with = "json")]
    pub markdown: bool,
    #[command(flatten)]
    pub rules: Rules,
}

#[derive(Args)]
pub struct Validate {
    /// The schema, or Schematron rules. If its extension is not a schema's, it is a document, and each names its own schema
    #[arg(value_parser = path())]
    pub schema: PathBuf,
    /// The documents, or `-` for standard input; with none, the schema alone is checked
    #[arg(value_name = "DOC", value_parser = path())]
    pub documents: Vec<PathBuf>,
    /// Print each element's nonterminal, and all of them where the typing is ambiguous
    #[arg(long)]
    pub types: bool,
    /// Do not check that IDs are unique, that references have targets, or an XSD's keys
    #[arg(long)]
    pub no_ids: bool,
    /// Read the external DTDs and entities of documents, from local files
    #[arg(long)]
    pub external_entities: bool,
    /// Resolve XInclude first, from local files
    #[arg(long)]
    pub xinclude: bool,
    /// Write what the rules find in each document as SVRL, to DIR/NAME.svrl for the file NAME; implies --rules
    #[arg(long, value_name = "DIR", value_parser = path())]
    pub svrl: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub rules: Rules,
}

#[derive(Args)]
pub struct Sample {
    /// The schema
    #[arg(value_parser = path())]
    pub schema: PathBuf,
    /// How many documents to make
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(..=1_000_000))]
    pub count: u32,
    /// The same seed gives the same documents
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Make a small set that uses every element and attribute
    #[arg(long, conflicts_with = "count")]
    pub cover: bool,
    /// Make one document with only what is required
    #[arg(long, conflicts_with_all = ["count", "cover"])]
    pub minimal: bool,
    /// With --minimal, make the smallest document that has this element
    #[arg(long, value_name = "NAME", requires = "minimal")]
    pub element: Option<String>,
    /// Make one document with every optional part once
    #[arg(long, conflicts_with_all = ["count", "cover", "minimal", "element"])]
    pub full: bool,
    /// The folder to write them to [default: standard output, one after another]
    #[arg(long, value_name = "DIR", value_parser = path())]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub rules: Rules,
}

#[derive(Args)]
#[command(mut_arg("out", |out| out.long("out").short('o').value_name("FILE")))]
pub struct Infer {
    /// The example documents, or `-` for standard input
    #[arg(value_name = "DOC", required = true, value_parser = path())]
    pub documents: Vec<PathBuf>,
    /// Read the external DTDs and entities of documents, from local files
    #[arg(long)]
    pub external_entities: bool,
    #[command(flatten)]
    pub writing: Writing,
}

#[derive(Args)]
pub struct Fmt {
    /// The files, or `-` to format standard input to standard output
    #[arg(value_name = "FILE", required = true, value_parser = path())]
    pub files: Vec<PathBuf>,
    /// Write nothing; exit 1 with a diff if a file is not formatted
    #[arg(long)]
    pub check: bool,
    /// Spaces for each level
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(0..=16))]
    pub indent: u8,
    /// The width at which lines wrap
    #[arg(long, value_name = "N", default_value_t = 100)]
    pub width: usize,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a schema in another syntax, and say what that changed
    #[command(after_help = "Example:\n  hedgerow convert recipe.rnc recipe.xsd --report losses.json")]
    Convert(Convert),
    /// Make a schema smaller, accepting the same documents
    #[command(after_help = "Example:\n  hedgerow simplify recipe.rnc small.rnc")]
    Simplify(Simplify),
    /// Run passes on a schema
    #[command(after_help = "Example:\n  hedgerow rewrite recipe.rnc --pass merge,stg --trace")]
    Rewrite {
        /// The passes, in order
        #[arg(long, required = true, value_delimiter = ',', value_parser = one_of::<Pass>(Pass::ALL.iter().map(Pass::to_string)))]
        pass: Vec<Pass>,
        /// Say what each pass changed
        #[arg(long)]
        trace: bool,
        #[command(flatten)]
        files: One,
    },
    /// Write a schema for the documents that A or B accepts
    #[command(after_help = "Example:\n  hedgerow union v1.rnc v2.rnc either.rnc")]
    Union(Two),
    /// Write a schema for the documents that both A and B accept
    #[command(after_help = "Example:\n  hedgerow intersect v1.rnc v2.rnc both.rnc")]
    Intersect(Two),
    /// Write a schema for the documents that A accepts and B does not
    #[command(after_help = "Example:\n  hedgerow subtract v1.rnc v2.rnc broken-by-v2.rnc")]
    Subtract(Two),
    /// Say which classes a schema is in, and why not the others
    #[command(after_help = "Example:\n  hedgerow classify recipe.rnc")]
    Classify {
        /// The schema
        #[arg(value_parser = path())]
        schema: PathBuf,
        /// Print the result as JSON
        #[arg(long)]
        json: bool,
    },
    /// Say whether two schemas accept the same documents, and list each change with one that shows it
    #[command(after_help = "Example:\n  hedgerow compare v1.rnc v2.rnc --require wider")]
    Compare(Compare),
    /// Check documents against a schema, or against the one that each names
    #[command(
        after_help = "Examples:\n  hedgerow validate recipe.rnc soup.xml bread.xml\n  hedgerow validate rules.sch invoice.xml --svrl reports\n  hedgerow validate book.xml --xinclude"
    )]
    Validate(Validate),
    /// Make valid documents
    #[command(after_help = "Example:\n  hedgerow sample recipe.rnc --cover --out samples")]
    Sample(Sample),
    /// Write a schema that example documents are valid against
    #[command(after_help = "Example:\n  hedgerow infer soup.xml bread.xml --out recipe.rnc")]
    Infer(Infer),
    /// Lay out rnc, rng, xsd and rtg files in place, changing only white space
    #[command(after_help = "Examples:\n  hedgerow fmt recipe.rnc modules/*.rng\n  hedgerow fmt --check *.xsd")]
    Fmt(Fmt),
    /// Draw a schema as Graphviz DOT
    #[command(after_help = "Example:\n  hedgerow graph recipe.rnc | dot -Tsvg > recipe.svg")]
    Graph {
        /// The schema
        #[arg(value_parser = path())]
        schema: PathBuf,
        /// Draw the automaton of this element's children
        #[arg(long, value_name = "NAME")]
        element: Option<String>,
    },
    /// Print completions for a shell
    #[command(
        after_help = "Example:\n  hedgerow completions bash > ~/.local/share/bash-completion/completions/hedgerow"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(after_help = "Example:\n  hedgerow man | man -l -")]
    Man,
}

impl Command {
    /// The flags about rules, if it has them.
    pub fn rules(&self) -> Option<&Rules> {
        match self {
            Command::Convert(Convert { rules, .. })
            | Command::Compare(Compare { rules, .. })
            | Command::Validate(Validate { rules, .. })
            | Command::Sample(Sample { rules, .. }) => Some(rules),
            _ => None,
        }
    }
}

fn binding(text: &str) -> Result<(String, String), &'static str> {
    let (prefix, namespace) = text.split_once('=').ok_or("expected a prefix, `=` and a namespace")?;
    Ok((prefix.into(), namespace.into()))
}

/// A path, or a `file:` URL.
fn path() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(crate::local_path)
}
