//! Completions and the man page, both made from the command line's grammar.

use clap::CommandFactory;
use clap_mangen::Man;

use super::args::Cli;

pub fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "hedgerow", &mut script);
    String::from_utf8_lossy(&script).into()
}

/// One page, with a section for each command.
pub fn man_page() -> String {
    let command = Cli::command();
    let mut page = Vec::new();
    // Writing to memory cannot fail.
    _ = Man::new(command.clone()).render(&mut page);
    let mut page = String::from_utf8_lossy(&page).into_owned();
    for subcommand in command.get_subcommands() {
        let name = subcommand.get_name();
        let mut section = Vec::new();
        let man = Man::new(subcommand.clone().bin_name(format!("hedgerow {name}")));
        _ = (man.render_synopsis_section(&mut section), man.render_description_section(&mut section));
        _ = (man.render_options_section(&mut section), man.render_extra_section(&mut section));
        // The sections of each command become subsections under its own heading.
        page += &format!(
            ".SH \"HEDGEROW {}\"\n{}",
            name.to_uppercase(),
            String::from_utf8_lossy(&section).replace(".SH ", ".SS ")
        );
    }
    page
}
